# Reading
[1, 2, 3] | [.[1.5], .[-1.5], .[nan], .[1e30], .[-4], .[3 / 1], .[length / 2], .[1.0]] #=> [2,3,null,null,null,null,2,2]
[1, 2, 3] | [.[1.2:2.2], .[:-1], .[-9:9], .[2:1], .[null:1], .[:length / 2]] #=> [[2,3],[1,2],[1,2,3],[],[1],[1,2]]
"héllo😀" | [.[1:3], .[-1:], .[:-1], .[9:], length, utf8bytelength] #=> ["él","😀","héllo","",6,10]
null | [.[1:2], .a.b, .[0], first, last] #=> [null,null,null,null,null]
{a: 1} | .[null] #=> error
{a: 1} | .[true] #=> error
{a: 1} | .[1:] #=> error
null | {(.): 1} #=> error
[1] | {(.): 1} #=> error
"abc" | .[0] #=> error
[1] | .a #=> error
[1] | .["0"] #=> error
[1, "a", {a: 2}] | [.[].a?, .[][]?] #=> [2,2]
[1, 2] | [has(0), has(2), has(-1), has(1.5), (1 | in([5, 6]))] #=> [true,false,false,true,true]
[{a: null} | has("a"), has("b")] + [null | has("a")] #=> [true,false,false]
{a: 1} | has(null) #=> error
[1] | has("a") #=> error
{a: {b: [1]}} | [getpath(["a", "b", 0]), getpath(["x", "y"]), getpath([])] #=> [1,null,{"a":{"b":[1]}}]
{a: 1} | getpath(["a", "b"]) #=> error
{a: [1, {b: null}], c: {}} | [[paths], [paths(type == "number")], [paths(scalars)], [path(..)]] #=> [[["a"],["a",0],["a",1],["a",1,"b"],["c"]],[["a",0]],[["a",0]],[[],["a"],["a",0],["a",1],["a",1,"b"],["c"]]]
[path(.a[0].b), path(.[1:]), path(.a // .b), path(first(.a, .b)), path(getpath(["a", 1]))] #=> [["a",0,"b"],[{"start":1,"end":null}],["b"],["a"],["a",1]]
path(1) #=> error

# pick
{tags: ["a", "b"]} | pick(.tags[0]) #=> {"tags":["a"]}
{tags: ["a", "b"], u: [{id: 1, n: 2}, {id: 3}]} | [pick(.tags[1]), pick(.u[].id), pick(.x.y), pick(empty), pick(.)] #=> [{"tags":[null,"b"]},{"u":[{"id":1},{"id":3}]},{"x":{"y":null}},null,{"tags":["a","b"],"u":[{"id":1,"n":2},{"id":3}]}]
[1, 2, 3] | [pick(first), pick(.[:2])] #=> [[1],[1,2]]
[1, 2, 3] | pick(.[-1]) #=> error

# Changing
{a: 1} | [(getpath(["x", "y"]) = 1), ((.x | select(true) | .y) = 1), (.b[2] = 1)] #=> [{"a":1,"x":{"y":1}},{"a":1,"x":{"y":1}},{"a":1,"b":[null,null,1]}]
def field: .a.b; {} | field = 1 #=> {"a":{"b":1}}
null | .a.b.c.d.e.f.g.h.i.j = 1 #=> {"a":{"b":{"c":{"d":{"e":{"f":{"g":{"h":{"i":{"j":1}}}}}}}}}}
{u: [{id: 1}, {id: 2}]} | (.u[] | select(.id == 2) | .f.g) |= 5 #=> {"u":[{"id":1},{"id":2,"f":{"g":5}}]}
[null, 1] | [((.[] // .[2]) = 7), [path((.[0], .[0]) // .[2])]] #=> [[null,7],[[2]]]
[1, 2, 3] | [.[1:-0.5], .[-0.5:]] #=> [[2,3],[3]]
[1, 2, 1] | first(.[] | select(. == 1)) = 9 #=> [9,2,1]
[1, {a: 1}] | (.[].a?) += 1 #=> [1,{"a":2}]
[1, {a: 1}] | (.[] | try .a) += 1 #=> [1,{"a":2}]
{i: 0, l: [1, 2]} | (.i, .l[.i]) = 1 #=> {"i":1,"l":[1,2]}
{a: null, b: false, c: 1} | .[] //= 3 #=> {"a":3,"b":3,"c":1}
{a: 7} | [(.a -= 1), (.a *= 2), (.a /= 2), (.a %= 4), (.a += .a), (.a += (1, 2))] #=> [{"a":6},{"a":14},{"a":3.5},{"a":3},{"a":14},{"a":8},{"a":9}]
[1, 2, 3] | [(.[1:] = [9]), (.[5:] = [9]), (.[:2] |= reverse), (.[1:][0] = 9), (.[-1] = 9), (.[:2][] += 1)] #=> [[1,9],[1,2,3,9],[2,1,3],[1,9,3],[1,2,9],[2,3,3]]
null | .[1:2] = [3] #=> [3]
[1] | .[-2] = 1 #=> error
[1] | .[:1] = 1 #=> error
"abc" | .[:1] = "x" #=> error
{} | .a[] = 1 #=> error
{} | .a[]? = 1 #=> {}
[1, 2, 3] | [(.[] |= (., .)), (.[0, 1] |= empty), (.[] |= select(. > 2)), map_values(empty), ((.[0], .[2]) |= empty)] #=> [[1,2,3],[3],[3],[],[2]]
{a: 1, b: 2, c: 3, d: 4} | .a |= empty | tojson #=> "{\"b\":2,\"c\":3,\"d\":4}"
{} | .a.b |= empty #=> {}
{a: ["x", {b: "y"}]} | (.. | strings) |= ascii_upcase #=> {"a":["X",{"b":"Y"}]}
{a: [1, {b: null}]} | walk(if type == "object" then with_entries(select(.value != null)) elif type == "number" then . + 1 end) #=> {"a":[2,{}]}
[1] | walk(if type == "number" then 1, 2 end) #=> [1,2]
null | [setpath([]; 1), setpath([1, "a"]; 1)] #=> [1,[null,{"a":1}]]
{a: 1} | setpath(["a", "b"]; 1) #=> error
{a: 1} | setpath("a"; 1) #=> error
[1, 2, 3, 4] | [del(.[0, 2]), del(.[1:]), del(.[-1]), del(.[9]), del(.[] | select(. > 2)), del(.)] #=> [[2,4],[1],[1,2,3],[1,2,3,4],[1,2],null]
{a: {b: null, c: 1}, d: null} | del(.. | nulls) #=> {"a":{"c":1}}
[1] | delpaths([["a"]]) #=> error
{a: 1} | delpaths([["a", "b"]]) #=> error

# Entries and streams
{b: 1, a: 2} | [keys, keys_unsorted, to_entries, with_entries(.value += 1), (to_entries | from_entries | tojson)] #=> [["a","b"],["b","a"],[{"key":"b","value":1},{"key":"a","value":2}],{"b":2,"a":3},"{\"b\":1,\"a\":2}"]
[{name: "a", value: false}, {Key: "b", Value: 2}, {key: "c"}] | from_entries #=> {"a":false,"b":2,"c":null}
[{id: 1}] | from_entries #=> error
["a"] | [keys, to_entries] #=> [[0],[{"key":0,"value":"a"}]]
{a: [1, {b: []}], c: {}} | [tostream] #=> [[["a",0],1],[["a",1,"b"],[]],[["a",1,"b"]],[["a",1]],[["c"],{}],[["c"]]]
[{a: [1, {b: []}], c: {}}, 1, [], null] | [fromstream(.[] | tostream)] #=> [{"a":[1,{"b":[]}],"c":{}},1,[],null]
[1 | truncate_stream([[0], 1], [[1, 0], 2], [[1, 0]], [[1]])] #=> [[[0],2],[[0]]]
[{id: "a"}, {id: null}] | INDEX(.id) #=> {"a":{"id":"a"},"null":{"id":null}}
[{id: "a"}, {id: "b"}] | JOIN({a: 1}; .id) #=> [[{"id":"a"},1],[{"id":"b"},null]]
{a: [1, {b: 2}]} as {a: [$x, {$b}, $none]} | [$x, $b, $none] #=> [1,2,null]
