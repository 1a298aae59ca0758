# Each of these replaces jaq's definition of the same name and arity, if there is one.
# A name that ends in `_` is internal. One that only passes its arguments on keeps hold of jaq's
# native function, which the next definition hides.

# Generators
def limit_($count; f): limit($count; f);
def limit($count; f): if $count < 0 then f else limit_($count; f) end;
def last(f): last_(f);
def nth($index; f): if $index < 0 then error("nth takes no negative index") else first(skip($index; f)) end;

# Paths
def del(f): delpaths([path(f)]);
def pick(f): [path(f) as $at | {$at, part: getpath($at)}] | reduce .[] as {$at, $part} (null; setpath($at; $part));
def leaf_paths: paths(scalars);
def walk(f):
  def visit: if isarray then map(visit) elif isobject then map_values(visit) end | f;
  visit;

# Streams of events: `[path, leaf]`, and `[path]` after the last part of a list or a map.
def tostream:
  def events($at):
    if (isarray or isobject) and length > 0 then
      keys_unsorted as $keys | ($keys[] as $key | .[$key] | events($at + [$key])), [$at + $keys[-1:]]
    else [$at, .] end;
  events([]);
def fromstream(events):
  foreach events as $event ({};
    if .whole then {} end
    | if $event | has(1) then setpath(["value"] + $event[0]; $event[1]) end
    | .whole = ($event[0] | length) + ($event | length) <= 2;
    select(.whole).value);
def truncate_stream(events): . as $levels | null | events | select(.[0] | length > $levels) | .[0] |= .[$levels:];

# Lists. A map takes a number as a key, so without `list_` it would pass for a list of nulls.
def list_: if isobject then error("cannot use a map as a list") end;
def first: list_[0];
def last: list_[-1];
def nth($index): list_[$index];
def reverse_: reverse;
def reverse: if . == null then [] else reverse_ end;
def flatten($depth):
  def items($left): .[] | if isarray and $left != 0 then items($left - 1) end;
  if $depth < 0 then error("flatten takes no negative depth") else [items($depth)] end;
def flatten: flatten(infinite);
def transpose: [range(map(length) | max // 0) as $column | map(list_[$column])];
def _nwise($size):
  if $size <= 0 then error("_nwise takes a size above 0")
  elif length <= $size then .
  else range(0; length; $size) as $start | .[$start:$start + $size] end;
def _nwise(list; $size): list | _nwise($size);

# Maps
def from_entries:
  reduce .[] as $entry ({};
    ($entry | .key // .k // .name // .Name // .K // .Key // if has("key") then .key | tojson else null end
      | if isboolean then tojson end) as $key
    | .[$key] = ($entry | if has("value") then .value elif has("v") then .v else .Value end));
def with_entries(f): to_entries | map(f) | from_entries;
def IN(source): . as $x | any(source; . == $x);
def IN(stream; source): any(stream == source; .);
def INDEX(stream; key): reduce stream as $row ({}; .[$row | key | if isnumber | not then tostring end] = $row);
def INDEX(key): INDEX(.[]; key);
def JOIN($index; rows; key): rows as $row | [$row, ($row | key as $key | $index[$key])];
def JOIN($index; rows; key; combine): JOIN($index; rows; key) | combine;
def JOIN($index; key): [JOIN($index; .[]; key)];

# Numbers and dates
def gamma: lgamma;
def nearbyint: rint;
def todateiso8601: strftime("%Y-%m-%dT%H:%M:%SZ");
def todate: todateiso8601;

# Text
def ltrimstr_($start): ltrimstr($start);
def ltrimstr($start): if isstring and ($start | isstring) then ltrimstr_($start) end;
def rtrimstr_($tail): rtrimstr($tail);
def rtrimstr($tail): if isstring and ($tail | isstring) then rtrimstr_($tail) end;
def @csv: list_ | map(if isstring then "\"\(. / "\"" | join("\"\""))\"" end) | join(",");
def @tsv:
  def escape($from; $to): . / $from | join($to);
  list_ | map(if isstring then escape("\\"; "\\\\") | escape("\t"; "\\t") | escape("\n"; "\\n") | escape("\r"; "\\r") end) | join("\t");

# Regular expressions. One argument is a pattern, or `[pattern, flags]`.
def match($pattern; $flags): match_($pattern; $flags)[];
def capture($pattern; $flags): match($pattern; $flags) | [.captures[] | select(.name) | {(.name): .string}] | add // {};
def scan($pattern; $flags): match($pattern; "g" + $flags) | if .captures == [] then .string else .captures | map(.string) end;
def splits($pattern; $flags): split($pattern; $flags)[];
def gsub($pattern; replacement; $flags): sub($pattern; replacement; "g" + $flags);
def pair_: if isarray | not then [.] end;
def test($both): ($both | pair_) as [$pattern, $flags] | test($pattern; $flags);
def match($both): ($both | pair_) as [$pattern, $flags] | match($pattern; $flags);
def capture($both): ($both | pair_) as [$pattern, $flags] | capture($pattern; $flags);
def scan($pattern): scan($pattern; null);
def splits($pattern): splits($pattern; null);
def sub($pattern; replacement): sub($pattern; replacement; null);
def gsub($pattern; replacement): sub($pattern; replacement; "g");
