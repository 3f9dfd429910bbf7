<?php
function depth($n) {
    return $n ? depth($n - 1) + 1 : 0;
}

$task = trim(fgets(STDIN));
if ($task == "hello") {
    echo $undefined, ctype_alpha($task) ? "hello" : "", "\n";  // the warning must stay out of the output
} elseif ($task == "deep") {
    echo depth(200000), "\n";
} elseif ($task == "hog") {
    echo strlen(str_repeat("x", 600 << 20)), "\n";
} else {
    throw new Exception($task);
}
