(* Stresses a binary heap and scattered reads, in Dijkstra's shortest paths over a hilly grid. *)
let size = 1200
let cells = size * size
let far = 1000000000

let heights =
  let seed = ref 1 in
  Array.init cells (fun _ ->
      seed := !seed * 2009 mod 1000003;
      !seed mod 100)

let distances = Array.make cells far

(* The heap is two arrays, of distances and of their cells. *)
let keys = Array.make cells 0
let places = Array.make cells 0

let[@inline] put i key place =
  keys.(i) <- key;
  places.(i) <- place

let rec sift_up i key place =
  let parent = (i - 1) / 2 in
  if i = 0 || keys.(parent) <= key then put i key place
  else begin
    put i keys.(parent) places.(parent);
    sift_up parent key place
  end

let rec sift_down i count key place =
  let first = (2 * i) + 1 in
  let child = if first + 1 < count && keys.(first + 1) < keys.(first) then first + 1 else first in
  if child >= count || key <= keys.(child) then put i key place
  else begin
    put i keys.(child) places.(child);
    sift_down child count key place
  end

let relax from next count =
  let distance = distances.(from) + 1 + abs (heights.(next) - heights.(from)) in
  if distance >= distances.(next) then count
  else begin
    distances.(next) <- distance;
    sift_up count distance next;
    count + 1
  end

let rec search count =
  if count > 0 then begin
    let key = keys.(0) and cell = places.(0) and count = count - 1 in
    sift_down 0 count keys.(count) places.(count);
    if key > distances.(cell) then search count
    else
      let column = cell mod size in
      let count = if column > 0 then relax cell (cell - 1) count else count in
      let count = if column < size - 1 then relax cell (cell + 1) count else count in
      let count = if cell >= size then relax cell (cell - size) count else count in
      search (if cell < cells - size then relax cell (cell + size) count else count)
  end

let () =
  distances.(0) <- 0;
  search 1;
  Printf.printf "%d\n" (Array.fold_left (fun sum distance -> ((sum * 31) + distance) mod 999983) 0 distances)
