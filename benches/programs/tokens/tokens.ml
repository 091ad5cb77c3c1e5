(* Stresses a tokenizer: unpredictable branches on chars, short inner loops, and looking up keywords. *)
let size = 500000
let rounds = 25

let pieces = [|
  "let "; "in "; "if "; "else "; "def "; "index "; "x "; "total_2 "; "define "; "0 "; "42 "; "65535 ";
  "+ "; "<= "; "== "; "("; ")"; ", "; "\"some text\" "; "# a comment\n"; "\n    ";
|]

let keywords = [| "let"; "in"; "if"; "else"; "def" |]
let keyword, name, number, string, symbol = (1, 2, 3, 4, 5)

let generate seed =
  let text = Buffer.create 16 and seed = ref seed in
  for _ = 1 to size do
    seed := !seed * 2009 mod 1000003;
    Buffer.add_string text pieces.(!seed mod Array.length pieces)
  done;
  Buffer.add_char text '\n';
  Buffer.contents text

let rec look_up word k =
  if k = Array.length keywords then -1 else if String.equal keywords.(k) word then k else look_up word (k + 1)

let[@inline] mix sum kind value = ((sum * 31) + (kind * 7) + value) mod 999983

(* The text ends with a line break, so no token runs off its end. *)
let checksum text start =
  let rec scan i sum =
    if i = String.length text then sum
    else
      match text.[i] with
      | ' ' | '\n' -> scan (i + 1) sum
      | 'a' .. 'z' | '_' -> scan_word i (i + 1) sum
      | '0' .. '9' -> scan_number i 0 sum
      | '"' ->
          let last = String.index_from text (i + 1) '"' in
          scan (last + 1) (mix sum string (last - i))
      | '#' -> scan (String.index_from text i '\n') sum
      | c -> scan (if text.[i + 1] = '=' then i + 2 else i + 1) (mix sum symbol (Char.code c))
  and scan_word first i sum =
    match text.[i] with
    | 'a' .. 'z' | '_' | '0' .. '9' -> scan_word first (i + 1) sum
    | _ ->
        let k = look_up (String.sub text first (i - first)) 0 in
        scan i (if k < 0 then mix sum name (i - first) else mix sum keyword k)
  and scan_number i value sum =
    match text.[i] with
    | '0' .. '9' as c -> scan_number (i + 1) ((value * 10) + Char.code c - Char.code '0') sum
    | _ -> scan i (mix sum number value)
  in
  scan 0 start

let () =
  let text = generate 1 and sum = ref 0 in
  for _ = 1 to rounds do
    sum := checksum text !sum
  done;
  Printf.printf "%d\n" !sum
