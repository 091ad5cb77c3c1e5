(* Stresses the dispatch loop of a bytecode interpreter, with its stack and variables in arrays. *)
let size = 720720

type instruction =
  | Push of int | Load of int | Store of int | Add | Mul | Rem | Less | Jump of int | Unless of int | Halt

(* The variables are n, i, a, b and total. *)
let program = [|
  (* while i < n *)
  Load 1; Load 0; Less; Unless 30;
  (* a = i; b = n *)
  Load 1; Store 2; Load 0; Store 3;
  (* while b != 0 *)
  Load 3; Unless 17;
  (* a, b = b, a % b *)
  Load 3; Load 2; Load 3; Rem; Store 3; Store 2; Jump 8;
  (* total = (total * 3 + a) % 1000003 *)
  Load 4; Push 3; Mul; Load 2; Add; Push 1000003; Rem; Store 4;
  (* i = i + 1 *)
  Load 1; Push 1; Add; Store 1; Jump 0;
  (* return total *)
  Load 4; Halt;
|]

let execute code variables stack =
  let rec step pc top =
    match code.(pc) with
    | Push n -> stack.(top + 1) <- n; step (pc + 1) (top + 1)
    | Load v -> stack.(top + 1) <- variables.(v); step (pc + 1) (top + 1)
    | Store v -> variables.(v) <- stack.(top); step (pc + 1) (top - 1)
    | Add -> stack.(top - 1) <- stack.(top - 1) + stack.(top); step (pc + 1) (top - 1)
    | Mul -> stack.(top - 1) <- stack.(top - 1) * stack.(top); step (pc + 1) (top - 1)
    | Rem -> stack.(top - 1) <- stack.(top - 1) mod stack.(top); step (pc + 1) (top - 1)
    | Less -> stack.(top - 1) <- Bool.to_int (stack.(top - 1) < stack.(top)); step (pc + 1) (top - 1)
    | Jump target -> step target top
    | Unless target -> step (if stack.(top) = 0 then target else pc + 1) (top - 1)
    | Halt -> stack.(top)
  in
  step 0 (-1)

let () = Printf.printf "%d\n" (execute program [| size; 1; 0; 0; 0 |] (Array.make 16 0))
