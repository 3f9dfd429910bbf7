use std::{collections::HashSet, env, fs, os::unix::net::UnixStream, process::Command, sync::mpsc, thread};

fn main() -> std::io::Result<()> {
    let file = env::temp_dir().join("a");
    fs::write(&file, "text")?;
    println!("{} {}", fs::copy(&file, "b")?, fs::canonicalize("b")?.is_file());
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(HashSet::from([1, 1, 2]).len()));
    println!("{:?} {}", receiver.recv(), thread::available_parallelism().is_ok());
    println!("{} {}", UnixStream::pair().is_ok(), env::current_exe().is_ok());
    println!("{:?}", Command::new("echo").arg("a").output()?.stdout);
    Ok(())
}
