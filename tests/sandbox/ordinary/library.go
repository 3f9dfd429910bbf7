package main

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"time"
)

func main() {
	file, err := os.CreateTemp("", "a")
	fmt.Println(err, file.Chmod(0o600), file.Sync(), os.Rename(file.Name(), "b"))
	me, err := user.LookupId(fmt.Sprint(os.Getuid()))
	fmt.Println(me, err)
	_, err = time.LoadLocation("Asia/Tokyo")
	<-time.After(time.Millisecond)
	fmt.Println(err)
	fmt.Println(os.Hostname())
	fmt.Println(exec.Command("echo", "a").Output())
}
