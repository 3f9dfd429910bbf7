import Data.Array.Unboxed

depth :: Int -> Int
depth 0 = 0
depth n = depth (n - 1) + 1

main :: IO ()
main = do
  task <- getLine
  case task of
    "hello" -> putStrLn "hello"
    "deep" -> print (depth 200000)
    "hog" -> print ((listArray (0, 75000000) [0 ..] :: UArray Int Int) ! length task)
    _ -> error task
