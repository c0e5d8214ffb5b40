//! Full disks, signals, links and pipes.

use std::os::unix::fs::{FileTypeExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{experiment, listing, samples, snapshot};
use crate::common::{Sandbox, assert_mentions, wait_until};

const PROGRAM: &str = env!("CARGO_BIN_EXE_tangentfit");
const RUN: [&str; 5] = ["run", "e.toml", "--no-report", "--out", "out"];

fn shell(sandbox: &Sandbox, script: &str) -> Output {
    let mut command = Command::new("bash");
    command.args(["-c", script]).env("T", PROGRAM).current_dir(sandbox.path("")).output().unwrap()
}

/// Sends SIGTERM as soon as the condition holds.
fn interrupt(sandbox: &Sandbox, args: &[&str], is_time: impl Fn() -> bool) {
    let mut command = Command::new(PROGRAM);
    command.args(args).env("RAYON_NUM_THREADS", "1").current_dir(sandbox.path(""));
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let waited = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| wait_until(is_time)));
    kill(Pid::from_raw(child.id() as i32), Signal::SIGTERM).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::SIGTERM as i32));
    waited.unwrap();
}

fn has_temporary(sandbox: &Sandbox, folder: &str) -> bool {
    listing(sandbox, folder).iter().any(|name| name.starts_with('.'))
}

/// Frames `t0.csv`, `t1.csv`, … in place of the one file.
fn series(count: u32) -> Sandbox {
    let sandbox = experiment("series = true\n[fit]\ndegree = 3\n");
    sandbox.write("e.toml", sandbox.read("e.toml").replace("samples.csv", "t*.csv"));
    (0..count).for_each(|n| _ = sandbox.write(&format!("t{n}.csv"), samples(n..n + 20, 1.0)));
    sandbox
}

#[test]
fn a_disk_that_fills_at_the_last_files_leaves_a_sweep_or_series_whole() {
    let counts = format!("{:?}", Vec::from_iter(6..=40));
    let sweep = experiment(&format!("[sweep]\ndegrees = [3, 4, 5, 6]\nsamples = {counts}\n"));
    for sandbox in [sweep, series(140)] {
        sandbox.stdout(&RUN);
        let before = snapshot(&sandbox.path("out"));
        let faster = sandbox.read("e.toml").replace(".csv\"\n", ".csv\"\nvelocity_scale = 2\n");
        sandbox.write("e.toml", faster);
        let run = format!("ulimit -c 0 -f 40; exec \"$T\" {}", RUN.join(" "));
        let refused = shell(&sandbox, &format!("trap '' XFSZ; {run}"));
        assert_eq!(refused.status.code(), Some(1));
        assert_mentions(&String::from_utf8_lossy(&refused.stderr), &["cannot write"]);
        assert!(!shell(&sandbox, &run).status.success());
        assert!(snapshot(&sandbox.path("out")) == before);
    }
}

#[test]
fn an_interrupted_series_resumes_and_never_mixes_with_an_earlier_one() {
    let sandbox = series(3);
    // The last frame is a pipe that nobody writes to, so the run cannot end by itself.
    let block = || assert!(shell(&sandbox, "rm t2.csv; mkfifo t2.csv").status.success());
    let run = |is_time: &dyn Fn() -> bool| {
        sandbox.write("e.toml", sandbox.read("e.toml").replace("t*.csv", "t?.csv"));
        block();
        interrupt(&sandbox, &RUN, is_time);
        std::fs::remove_file(sandbox.path("t2.csv")).unwrap();
        sandbox.write("t2.csv", samples(0..20, 1.0));
    };
    run(&|| sandbox.path("out/frames/t1/summary.json").exists());
    assert_eq!(sandbox.json(&RUN)["frames_resumed"], 2);

    let before = snapshot(&sandbox.path("out"));
    sandbox.write("e.toml", sandbox.read("e.toml").replace("degree = 3", "degree = 4"));
    run(&|| has_temporary(&sandbox, "out/frames/t1"));
    assert_eq!(snapshot(&sandbox.path("out")), before);
}

#[test]
fn an_interrupted_export_leaves_nothing() {
    let sandbox = experiment("[fit]\ndegree = 12\n");
    sandbox.stdout(&RUN);
    let before = snapshot(&sandbox.write("out/grid.csv", "earlier").path("out"));
    let export = "export out/model.json --format csv --resolution 2000 --out out/grid.csv";
    interrupt(&sandbox, &Vec::from_iter(export.split(' ')), || has_temporary(&sandbox, "out"));
    assert_eq!(snapshot(&sandbox.path("out")), before);
}

#[test]
fn links_and_pipes_are_written_through() {
    let sandbox = experiment("[fit]\ndegree = 3\n");
    std::fs::create_dir(sandbox.path("store")).unwrap();
    symlink("store", sandbox.path("out")).unwrap();
    sandbox.stdout(&RUN);
    assert_eq!(listing(&sandbox, "store"), ["model.json", "summary.json"]);

    let export = "export out/model.json --format csv --resolution 3";
    let expected = sandbox.stdout(&Vec::from_iter(export.split(' ')));
    let script = format!(
        "set -e; export() {{ \"$T\" {export} --out $1; }}
         echo old > store/old.csv; ln -s store/old.csv link; export link
         ln -s new.csv store/dangling; export store/dangling
         mkfifo pipe; cat pipe > piped.csv & export pipe; wait
         export /dev/stdout >> twice.csv; export /dev/stdout >> twice.csv"
    );
    let output = shell(&sandbox, &script);
    assert!(output.status.success(), "{output:?}");
    for name in ["store/old.csv", "store/new.csv", "piped.csv"] {
        assert_eq!(sandbox.read(name), expected, "{name}");
    }
    assert_eq!(sandbox.read("twice.csv"), expected.repeat(2));
    assert!(sandbox.path("link").is_symlink() && sandbox.path("store/dangling").is_symlink());
    assert!(sandbox.path("pipe").metadata().unwrap().file_type().is_fifo());
}
