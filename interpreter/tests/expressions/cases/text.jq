["YQ", "YQ=", "YQ==", "YWI", "YR", "", "w6k"] | map(@base64d) #=> ["a","a","a","ab","a","","é"]
"eyJhbGciOiJub25lIn0.eyJzdWIiOiI0MiJ9." | split(".")[1] | @base64d | fromjson #=> {"sub":"42"}
"Y" | @base64d #=> error
"a-_b" | @base64d #=> error
["é😀", "", 1, null, {a: 1}] | map(@base64) #=> ["w6nwn5iA","","MQ==","bnVsbA==","eyJhIjoxfQ=="]
"'<&>\" é!*()~+/" | [@html, @sh, @uri, @json, @text] #=> ["&apos;&lt;&amp;&gt;&quot; é!*()~+/","''\\''<&>\" é!*()~+/'","%27%3C%26%3E%22%20%C3%A9%21%2A%28%29~%2B%2F","\"'<&>\\\" é!*()~+/\"","'<&>\" é!*()~+/"]
[1, null, true, "a\"b\t\\\n"] | [@csv, @tsv, @sh] #=> ["1,,true,\"a\"\"b\t\\\n\"","1\t\ttrue\ta\"b\\t\\\\\\n","1 null true 'a\"b\t\\\n'"]
[[1]] | @csv #=> error
[{}] | @tsv #=> error
[[1]] | @sh #=> error
{q: "a&b", n: 2} | [@uri "?q=\(.q)&n=\(.n)", @html "<b>\(.q)</b>", @json "x\(.)", @base64 "\(.q):\(.n)"] #=> ["?q=a%26b&n=2","<b>a&amp;b</b>","x{\"q\":\"a&b\",\"n\":2}","YSZi:Mg=="]
"\u007f\u0001\b\f\n\r\t/é'\\" | tojson #=> "\"\\u007f\\u0001\\b\\f\\n\\r\\t/é'\\\\\""
[null, true, "a", [1, "b"], {a: {}}] | [map(tostring), map(tojson), "\(.)"] #=> [["null","true","a","[1,\"b\"]","{\"a\":{}}"],["null","true","\"a\"","[1,\"b\"]","{\"a\":{}}"],"[null,true,\"a\",[1,\"b\"],{\"a\":{}}]"]
["1.0", "[1.50, 1e2]", "{\"a\":1,\"a\":2}", " null ", "\"\\ud83d\\ude00\"", "100000000000000000001"] | map(fromjson | tojson) #=> ["1.0","[1.50,1E+2]","{\"a\":2}","null","\"😀\"","100000000000000000001"]
["", "1 2", "[1,]", "{1:2}", "{a:1}", "'a'", "b\"a\"", "1 # c"] | map(try fromjson catch "no") #=> ["no","no","no","no","no","no","no","no"]
1 | fromjson #=> error
[[1, null, "a", true, 2.5] | join("-")] + [[] | join(",")] + [{a: "x", b: "y"} | join(",")] + [["a", "b"] | join(null)] #=> ["1--a-true-2.5","","x,y","ab"]
[[1]] | join(",") #=> error
["a", "b"] | join(1) #=> error
"ab" | join(",") #=> error
"ÀbC" | [ascii_downcase, ascii_upcase] #=> ["Àbc","ÀBC"]
null | ascii_downcase #=> error
"é😀" | [explode, (explode | implode), (explode | reverse | implode), split("")] #=> [[233,128512],"é😀","😀é",["é","😀"]]
[65.5, 132 / 2] | implode #=> "AB"
["a"] | implode #=> error
["éab", "ab", 1, null] | [map(ltrimstr("é")), map(rtrimstr("b")), map(ltrimstr(1))] #=> [["ab","ab",1,null],["éa","a",1,null],["éab","ab",1,null]]
"éab" | [startswith("é"), endswith("b"), startswith(""), contains("ab"), contains(""), inside("xéab")] #=> [true,true,true,true,true,true]
null | startswith("a") #=> error
"a,b,,c" | [split(","), index(","), rindex(","), indices(","), index("x"), indices("")] #=> [["a","b","","c"],1,4,[1,3,4],null,[]]
"aaa" | indices("aa") #=> [0,1]
null | [index("a"), length, reverse] #=> [null,0,[]]
"a" | contains(1) #=> error
["a"] | contains("a") #=> error
null | contains("a") #=> error
{a: ["xy", 1], b: 2} | [contains({a: ["x"]}), contains({b: "2"}), contains({}), contains({c: null})] #=> [true,false,true,false]
true | length #=> error
