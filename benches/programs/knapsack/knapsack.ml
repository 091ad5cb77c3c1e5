(* Stresses a table of rows whose width depends on the data, filled from the row above and then traced back. *)
let size = 150
let rounds = 500

let random_array seed =
  let seed = ref seed in
  Array.init size (fun _ ->
      seed := !seed * 2009 mod 1000003;
      (!seed mod 100) + 1)

let weights = random_array 777
let capacity = Array.fold_left ( + ) 0 weights / 2

(* best.(i).(room) is the most value that the first i items can give in that much room. *)
let best = Array.make_matrix (size + 1) (capacity + 1) 0

let fill_row above row weight value =
  for room = 0 to capacity do
    let without = above.(room) and taken = if room < weight then 0 else above.(room - weight) + value in
    row.(room) <- (if taken > without then taken else without)
  done

(* Adds the items that were taken to the checksum. *)
let rec trace i room sum =
  if i = 0 then sum
  else if best.(i).(room) = best.(i - 1).(room) then trace (i - 1) room sum
  else trace (i - 1) (room - weights.(i - 1)) (((sum * 31) + i) mod 999983)

let () =
  let sum = ref 0 in
  for round = 1 to rounds do
    Array.iteri (fun i value -> fill_row best.(i) best.(i + 1) weights.(i) value) (random_array round);
    sum := trace size capacity (!sum + best.(size).(capacity))
  done;
  Printf.printf "%d\n" !sum
