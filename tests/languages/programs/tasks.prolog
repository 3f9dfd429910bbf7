depth(0, 0) :- !.
depth(N, Depth) :- M is N - 1, depth(M, Below), Depth is Below + 1.

task("hello") :- !, writeln(hello).
task("deep") :- !, depth(200000, Depth), writeln(Depth).
task("hog") :- !, numlist(1, 25000000, Numbers), length(Numbers, Length), writeln(Length).
task(Task) :- domain_error(task, Task).

main :- read_line_to_string(user_input, Task), task(Task).
