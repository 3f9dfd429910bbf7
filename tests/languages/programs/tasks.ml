let rec depth n = if n = 0 then 0 else depth (n - 1) + 1

let () =
  match read_line () with
  | "hello" -> print_endline (Str.string_before "hello there" 5)
  | "deep" -> print_int (depth 200_000)
  | "hog" -> print_int (Array.length (Array.make_matrix 60_000 1250 1))
  | task -> failwith task
