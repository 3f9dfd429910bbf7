use strict;
use List::Util qw(max);

sub depth { my $n = shift; return $n ? depth($n - 1) + 1 : 0 }

chomp(my $task = <STDIN>);
if ($task eq "hello") {
    print "hello\n";
} elsif ($task eq "deep") {
    print depth(200_000), "\n";
} elsif ($task eq "hog") {
    my @blocks = map { "x" x (10_000 + $_ % 2) } 1 .. 60_000;
    print max(map { length } @blocks), "\n";
} else {
    die $task;
}
