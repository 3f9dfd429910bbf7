using System;
using System.Linq;
using System.Numerics;

class Tasks {
    static int Depth(int n) => n == 0 ? 0 : Depth(n - 1) + 1;

    static void Main() {
        var task = Console.ReadLine();
        if (task == "hello") {
            var thread = new System.Threading.Thread(() => Console.WriteLine(BigInteger.One.IsOne ? "hello" : ""));
            thread.Start();
            thread.Join();
        } else if (task == "deep") {
            Console.WriteLine(Depth(200000));
        } else if (task == "hog") {
            var blocks = Enumerable.Range(0, 60000).Select(i => Enumerable.Repeat(i, 2500).ToArray()).ToList();
            Console.WriteLine(blocks.Count);
        } else {
            throw new ArgumentException(task);
        }
    }
}
