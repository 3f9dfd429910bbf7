package course.tasks

fun depth(n: Int): Int = if (n == 0) 0 else depth(n - 1) + 1

fun main() {
    when (val task = readLine()) {
        "hello" -> println("hello")
        "deep" -> println(depth(200000))
        "hog" -> println(List(60000) { IntArray(2500) }.size)
        else -> throw IllegalArgumentException(task)
    }
}
