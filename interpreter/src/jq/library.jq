# What the rewriting needs.
def scale_(path; $by): path |= (times_(.; $by) | admit_);

# Where jaq's own definitions give other results than jq 1.7's.
def fromjson: shallow_ | [fromjson_] | if length == 1 then .[0] else error("the text is not one JSON value") end;
def tonumber: if isnumber then . else (try (fromjson | numbers) catch empty) // error("cannot parse \(tojson) as a number") end;
def setpath($path; $value):
  if $path == [] then $value else room_($path[0]) | .[$path[0]] |= setpath($path[1:]; $value) end;
def delpaths($paths): delete_($paths);
def del(f): delete_([path(f)]);
def from_entries:
  reduce .[] as $entry ({};
    ($entry | .key // .k // .name // .Name // .K // .Key | if isstring then . else tojson end) as $key
    | .[$key] = ($entry | if has("value") then .value elif has("v") then .v else .Value end));
def with_entries(f): to_entries | map(f) | from_entries;
def join_($separator): join($separator);
def join($separator): [.[] | if . == null then "" else . end] | join_($separator);
def ltrimstr($start): if isstring and ($start | isstring) then ltrimstr_($start) else . end;
def rtrimstr($tail): if isstring and ($tail | isstring) then rtrimstr_($tail) else . end;

# What jaq leaves out.
def IN(source): . as $x | any(source; . == $x);
def IN(stream; source): any(stream == source; .);
def INDEX(stream; key): reduce stream as $row ({}; .[$row | key | tostring] = $row);
def INDEX(key): INDEX(.[]; key);
def leaf_paths: paths(scalars);
def @csv: map(if isstring then "\"\(. / "\"" | join("\"\""))\"" end) | join(",");
def @tsv:
  def escape($from; $to): . / $from | join($to);
  map(if isstring then escape("\\"; "\\\\") | escape("\t"; "\\t") | escape("\n"; "\\n") | escape("\r"; "\\r") end) | join("\t");
