# A fold has one state
reduce (1, 2, 3) as $n (0; select($n > 1) | . + $n) #=> 5
reduce (1, 2, 3) as $n (0; select($n < 3) | . + $n) #=> null
reduce (1, 2, 3) as $n (10; select($n != 2) | . + $n) #=> 3
reduce (1, 2) as $n (0; . + $n, . + 10) #=> 20
reduce empty as $n (0; 1) #=> 0
reduce ([1, 2], [3, 4]) as [$a, $b] (0; . + $a * $b) #=> 14
[foreach (1, 2, 3) as $n (0; select($n != 2) | . + $n)] #=> [1,3]
[foreach (1, 2) as $n (0; . + $n, . + 10; [$n, .])] #=> [[1,1],[1,10],[2,12],[2,20]]
[foreach (1, 2, 3) as $n (0; . + $n; select(. > 1), 0)] #=> [0,3,0,6,0]
[label $out | foreach (1, 2, 3) as $n (0; if $n > 2 then break $out else . + $n end)] #=> [1,3]
[label $out | foreach (1, 2, 3) as $n (0; . + $n, break $out)] #=> [1]
[limit(3; foreach repeat(1) as $n (0; . + 1))] #=> [1,2,3]
[try foreach (1, 2) as $n (0; . + $n, error("x")) catch .] #=> [1,"x"]
[1, 2] | [foreach .[] as $n (0; foreach (1, 2) as $m (.; . + $n * $m))] #=> [1,3,5,9]

# Generators
[[limit(0; 1, 2)], [limit(-1; 1, 2)], [limit(1; 1, error)], [limit(4 / 2; 1, 2, 3)]] #=> [[],[1,2],[1],[1,2]]
[[first(empty)], [last(empty)], [nth(5; 1, 2)], [nth(1; 1, 2)], last(1, 2), isempty(empty)] #=> [[],[null],[],[2],2,true]
nth(-1; 1, 2) #=> error
1 | [until(. > 100; . * 2), [while(. < 9; . * 2)], [recurse(. * 2; . < 9)]] #=> [128,[1,2,4,8],[1,2,4,8]]
[(1, 2) + (10, 20)] #=> [11,12,21,22]
[(1, 2) * (10, 20), (1, 2) < (2, 1)] #=> [10,20,20,40,true,false,false,false]
["\(1, 2)-\(3, 4)-\(5, 6)"] #=> ["1-3-5","2-3-5","1-4-5","2-4-5","1-3-6","2-3-6","1-4-6","2-4-6"]
[{a: (1, 2), b: (3, 4)}] #=> [{"a":1,"b":3},{"a":1,"b":4},{"a":2,"b":3},{"a":2,"b":4}]
[(true, false) and (true, false)] #=> [true,false,false]
[[1, 2], [3, 4]] | [combinations] #=> [[1,3],[1,4],[2,3],[2,4]]
[range(250)] | [_nwise(100) | [length, first]] #=> [[100,0],[100,100],[50,200]]
[[] | _nwise(2)] + [[1, 2] | _nwise(2)] + ["abcde" | _nwise(2)] + [_nwise([1, 2, 3]; 2)] #=> [[],[1,2],"ab","cd","e",[1,2],[3]]

# Alternatives and errors
[null // 1, false // 1, 0 // 1, "" // 1, empty // 1, (null, 2, false, 3) // 1, (null, false) // (4, 5)] #=> [1,1,0,"",1,2,3,4,5]
(1 | .a) // 2 #=> error
(1 | .a?) // 2 #=> 2
[try error("x") catch ., try error({a: 1}) catch .a, try error(null) catch ., (1, error, 2)?] #=> ["x",1,null,1]
[if null then 1 end, if (true, false) then 1 else 2 end, if false then 1 elif 0 then 2 end] #=> [null,1,2,2]
[([] | any, all), ([1, null] | any, all), ([1, 2] | any(. > 1), all(. > 1)), (2 | IN(1, 2)), IN(1, 2; 3)] #=> [false,true,true,false,true,false,true,false]

# Sorting and grouping
[{}, [], "é", "Z", "a", 10, 9.5, true, false, null, [0], {b: 1}, {a: 2}] | sort #=> [null,false,true,9.5,10,"Z","a","é",[],[0],{},{"a":2},{"b":1}]
[{a: 2, b: 1}, {a: 1, b: 2}, {a: 2, b: 0}, {b: 3}] | [sort_by(.a), sort_by(.a, .b), sort_by(-.b), group_by(.a), unique_by(.a), min_by(.a), max_by(.a)] #=> [[{"b":3},{"a":1,"b":2},{"a":2,"b":1},{"a":2,"b":0}],[{"b":3},{"a":1,"b":2},{"a":2,"b":0},{"a":2,"b":1}],[{"b":3},{"a":1,"b":2},{"a":2,"b":1},{"a":2,"b":0}],[[{"b":3}],[{"a":1,"b":2}],[{"a":2,"b":1},{"a":2,"b":0}]],[{"b":3},{"a":1,"b":2},{"a":2,"b":1}],{"b":3},{"a":2,"b":0}]
[3, 1, 1.0, 2] | [unique, min, max, reverse, add, (sort | bsearch(3), bsearch(0))] #=> [[1,2,3],1,3,[2,1.0,1,3],7,3,-1]
[] | [min, max, add, first, last, unique, group_by(.), transpose, flatten, flatten(1)] #=> [null,null,null,null,null,[],[],[],[],[]]
{a: 1} | sort #=> error
{a: 1} | [first?, last?, nth(0)?, @csv?, @tsv?, ([.] | transpose?)] #=> []
null | map(.) #=> error
[1, [2, [3]]] | [flatten, flatten(0), flatten(1)] #=> [[1,2,3],[1,[2,[3]]],[1,2,[3]]]
{a: [1, [2]]} | flatten #=> [1,2]
[1] | flatten(-1) #=> error
1 | flatten #=> error
[[1, 2], [3]] | transpose #=> [[1,3],[2,null]]
[1, 2, 1, [1]] | [index(1), rindex(1), indices(1), indices([1, 2]), index(9), .[[1]]] #=> [0,2,[0,2],[0],null,[0,2]]
[null, true, 1, "a", [], {}] | [map(type), map(scalars), map(iterables), map(values)] #=> [["null","boolean","number","string","array","object"],[null,true,1,"a"],[[],{}],[true,1,"a",[],{}]]
