# Every language
"ÉCHEC" | test("échec"; "i") #=> true
"ПРИВЕТ Σίσυφος" | [test("привет"; "i"), test("(?i)ΣΊΣΥΦΟΣ"), test("привет")] #=> [true,true,false]
"naïve café\u00a0日本語\u3000٣4" | [[scan("\\w+")], [scan("\\d")], [splits("\\s+")], [scan("\\S+")], [scan("\\W")]] #=> [["naïve","café","日本語","٣4"],["٣","4"],["naïve","café","日本語","٣4"],["naïve","café","日本語","٣4"],[" "," ","　"]]
"aÉß ٣_$¿\u00a0\t" | [[scan("[[:alpha:]]")], [scan("[[:alnum:]]")], [scan("[[:upper:]]")], [scan("[[:lower:]]")]] #=> [["a","É","ß"],["a","É","ß","٣"],["É"],["a","ß"]]
"aÉß ٣_$¿€\u00a0\t" | [[scan("[[:punct:]]")], [scan("[[:space:]]")], [scan("[[:blank:]]")], [scan("[[:digit:]]")]] #=> [["_","$","¿","€"],[" "," ","\t"],[" "," ","\t"],["٣"]]
"aÉ1 g\t" | [[scan("[[:^alpha:]]")], [scan("[^[:alpha:][:space:]]")], [scan("[[:xdigit:]]")], [scan("[[:print:]]")], [scan("[[:graph:]]")], [scan("[[:cntrl:]]")]] #=> [["1"," ","\t"],["1"],["a","1"],["a","É","1"," ","g"],["a","É","1","g"],["\t"]]
"é" | [test("[[:upper:]]"; "i"), test("[À-Ý]"; "i"), test("[[:ascii:]]"), test("[[:word:]]")] #=> [true,true,false,true]
"école cole" | [match("\\bcole\\b"; "g").offset] #=> [6]
"日本語 abc" | [scan("\\p{Han}+"), scan("\\p{L}+"), scan("\\p{^L}"), scan("\\x{65e5}")] #=> ["日本語","日本語","abc"," ","日"]
"😀é😀ab" | [match("(é)|(b)"; "g")] #=> [{"offset":1,"length":1,"string":"é","captures":[{"offset":1,"length":1,"string":"é","name":null},{"offset":-1,"string":null,"length":0,"name":null}]},{"offset":4,"length":1,"string":"b","captures":[{"offset":-1,"string":null,"length":0,"name":null},{"offset":4,"length":1,"string":"b","name":null}]}]

# Groups
"b" | match("(a)?(x*)b") #=> {"offset":0,"length":1,"string":"b","captures":[{"offset":-1,"string":null,"length":0,"name":null},{"offset":0,"string":"","length":0,"name":null}]}
"b" | [capture("(?<a>a)?b"), [scan("(a)?(b)")], match("(a)?")] #=> [{"a":null},[[null,"b"]],{"offset":0,"length":0,"string":"","captures":[{"offset":0,"string":"","length":0,"name":null}]}]
"ticket #42" | capture("#(?<id>\\d+)(?<rest>.+)?") #=> {"id":"42","rest":null}
"a1b2" | [capture("(?<l>[a-z])(\\d)"; "g")] #=> [{"l":"a"},{"l":"b"}]
"ab" | capture("a") #=> {}
"ab" | [capture("x")] #=> []
"éab" | match("(?<=(é))a(?=(b))") #=> {"offset":1,"length":1,"string":"a","captures":[{"offset":0,"length":1,"string":"é","name":null},{"offset":2,"length":1,"string":"b","name":null}]}
"aa ab" | [scan("(\\w)\\1"), scan("(?<c>\\w)\\k<c>")] #=> [["a"],["a"]]
"$12 €13" | [scan("(?<=\\$)\\d+"), scan("(?<!\\$|1)\\d+")] #=> ["12","13"]

# Flags and anchors
"a\nb" | [test("a.b"), test("a.b"; "s"), test("a.b"; "p"), test("a.b"; "m"), test("(?s)a.b")] #=> [false,false,true,true,true]
"a\nb" | [test("^b"), test("a$"), test("^b"; "m"), test("(?m)^b"), test("(?m)a$")] #=> [false,false,false,true,true]
"a\n" | [test("a$"), test("a\\Z"), test("a\\z"), gsub("$"; "x"), test("[$]"), test("\\$")] #=> [true,true,false,"ax\nx",false,false]
"a\n\n" | [test("a$"), test("a\\Z"), gsub("(?m)$"; "x"), gsub("(?m)^"; "> ")] #=> [false,false,"ax\nx\nx","> a\n> \n"]
"a\r\nb" | [splits("\\r?\\n"), scan(".+"), test("a\\Rb")] #=> ["a","b","a\r","b",true]
"a b#" | [test("a[ ]b[#]"; "x"), test("a b"; "x"), test("a\\ b # [ comment"; "x"), test("(?x) a \\s b")] #=> [true,false,true,true]
"aB" | [test(["b", "i"]), test(["b"]), test("b"; null), [match(["[ab]", "gi"]).string]] #=> [true,false,false,["a","B"]]
"baa" | [match("a*"; "gn").string] #=> ["aa"]
"a" | test("a"; "q") #=> error
"a" | test("(") #=> error
null | test("a") #=> error
1 | test("1") #=> error
"a" | test(null) #=> error

# Syntax
"h<a.b>" | [test("\\h<"), test("\\<a"), test("\\Qa.b\\E>"), test("\\Qa*"), test("a\\/|\\-|\\@")] #=> [true,true,true,false,false]
"[h]&~-" | [[scan("[a&&h]")], [scan("[[]")], [scan("[]h]")], [scan("[^]h]")], [scan("[\\[\\]]")], [scan("[~~&]")], [scan("[+--]")]] #=> [["h","&"],["["],["h","]"],["[","&","~","-"],["[","]"],["&","~"],["-"]]
"a-b.c@d" | [scan("[\\w.-]+"), scan("[\\w\\-]+")] #=> ["a-b.c","d","a-b","c","d"]
"{{name}} a{,2}" | [gsub("{{name}}"; "Kim"), gsub("\\{\\{(?<n>\\w+)\\}\\}"; .n), test("a{1,2}")] #=> ["Kim a{,2}","name a{,2}",true]
"aaa" | [match("a+?").string, test("a++a"), test("(?>a*)a"), match("a{2}").length] #=> ["a",false,false,2]

# Replacing and splitting
"baab" | [[match("a*"; "g") | [.offset, .length]], gsub("a*"; "-"), [splits("a*")]] #=> [[[0,0],[1,2],[3,0],[4,0]],"-b--b-",["","b","","b",""]]
"  a  b " | [gsub("^\\s+|\\s+$"; ""), gsub("\\s+"; " "), sub(" +"; "_"), sub(" +"; "_"; "g")] #=> ["a  b"," a b ","_a  b ","_a_b_"]
"aaa" | [gsub("^a"; "b"), gsub(""; "-"), gsub("x"; "y")] #=> ["baa","-a-a-a-","aaa"]
"Éé" | gsub("é"; "e"; "i") #=> "ee"
"ab" | [sub("a"; null), sub("a"; empty), sub("(a)"; "$1\\1&")] #=> ["b","ab","$1\\1&b"]
"ab" | sub("a"; 1) #=> error
"aa" | [gsub("a"; "b", "c")] #=> ["bb","cc"]
"ab" | gsub("(?<x>a)|(?<y>b)"; "\(.x)/\(.y) ") #=> "a/null null/b "
"a, b,c" | [split(", *"; null), split("B"; "i"), [splits(",")], split(", ")] #=> [["a","b","c"],["a, ",",c"],["a"," b","c"],["a","b,c"]]
"" | [[splits(",")], split(","), gsub("a"; "b")] #=> [[""],[],""]
",a," | [splits(",")] #=> ["","a",""]
"a" + "b" * 10000 + "\n" | [test(".*x$"), test(".*b$")] #=> [false,true]
"aaa1\n" | [[scan("a{2}?")], test("a{1,3}+a"), [scan("(?:\\p{^L})")]] #=> [["aa"],false,["1","\n"]]
