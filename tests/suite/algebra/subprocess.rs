//! Singular as a child process, with shell scripts standing in for it.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::{TRAPEZOID, sandbox};
use crate::common::{Sandbox, assert_mentions, wait_until};

/// Starts a grandchild, writes both process numbers down, and waits.
const HANG: &str = "sleep 60 &\necho $$ $! > pids.new\nmv pids.new pids\nwait";

/// A trapezoid, an empty folder for temporary files, and a script in Singular's place.
struct Stage(Sandbox);

impl Stage {
    fn new(script: &str) -> Self {
        let sandbox = sandbox(TRAPEZOID);
        let real = crate::common::singular_program();
        sandbox.write("body", format!("real() {{ '{real}' \"$@\"; }}\n{script}\n"));
        sandbox.write("template", "#!/bin/sh\n. ./body\n");
        // Copied by another process: a file that this one had open for writing may be "busy".
        let [template, stand_in] = ["template", "stand-in"].map(|name| sandbox.path(name));
        duct::cmd!("cp", template, &stand_in).run().unwrap();
        std::fs::set_permissions(stand_in, PermissionsExt::from_mode(0o755)).unwrap();
        std::fs::create_dir(sandbox.path("tmp")).unwrap();
        Self(sandbox)
    }

    fn command(&self, name: &str, flags: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tangentfit"));
        command.args([name, "domain.toml"]).args(flags).current_dir(self.0.path(""));
        command
            .env("TANGENTFIT_SINGULAR", self.0.path("stand-in"))
            .env("TMPDIR", self.0.path("tmp"));
        command
    }

    fn run(&self, name: &str, flags: &[&str]) -> Output {
        let output = self.command(name, flags).output().unwrap();
        self.assert_no_files();
        output
    }

    #[track_caller]
    fn failure(&self, name: &str, flags: &[&str]) -> String {
        let output = self.run(name, flags);
        assert_eq!(output.status.code(), Some(1), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    }

    fn assert_no_files(&self) {
        assert_eq!(std::fs::read_dir(self.0.path("tmp")).unwrap().count(), 0);
    }

    fn assert_no_processes(&self) {
        for pid in self.0.read("pids").split_whitespace() {
            // An orphan stays a zombie where nothing reaps it.
            let state = || std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
            let exists = || kill(Pid::from_raw(pid.parse().unwrap()), None).is_ok();
            wait_until(|| !exists() || state().contains(") Z "));
        }
    }
}

#[test]
fn each_fault_has_its_message_and_only_auto_falls_back() {
    let faults = [
        ("echo '   ? no more memory'", "no more memory"),
        ("echo '// ** redefining r'; real \"$@\"", "redefining"),
        ("real \"$@\" | head -c 40", "truncated"),
        ("true", "empty"),
        ("real \"$@\" | sed 2d", "announces 3 lines and has 2"),
        ("real \"$@\"; echo surprise", "surprise"),
        ("real \"$@\" | sed '2s/,/+x0^2,/'", "answer is wrong"),
        ("real \"$@\" | sed '3h;4g'", "no minimal set"),
        ("echo 'no licence' >&2; exit 3", "exit status 3: no licence"),
        ("kill -9 $$", "killed"),
    ];
    for (script, message) in faults {
        let stage = Stage::new(script);
        assert_mentions(&stage.failure("generators", &["--engine", "singular"]), &[message]);
        let auto = stage.run("generators", &[]);
        assert!(auto.status.success());
        assert_mentions(&String::from_utf8_lossy(&auto.stderr), &["warning", message]);
        assert_mentions(&String::from_utf8_lossy(&auto.stdout), &["Engine: buchberger"]);
    }
}

#[test]
fn a_missing_binary_stops_only_what_asks_for_singular() {
    let stage = Stage::new("");
    std::fs::remove_file(stage.0.path("stand-in")).unwrap();
    assert_mentions(
        &stage.failure("dims", &["--engine", "singular"]),
        &["cannot start", "stand-in"],
    );
    let without = |name| {
        stage.command(name, &[]).env_remove("TANGENTFIT_SINGULAR").env("PATH", "").output().unwrap()
    };
    let (dims, check) = (without("dims"), without("check"));
    assert!(dims.status.success() && dims.stderr.is_empty());
    assert_eq!(check.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&check.stderr), &["not found", "TANGENTFIT_SINGULAR"]);
}

#[test]
fn a_file_named_singular_that_cannot_be_run_is_passed_over() {
    let stage = Stage::new("real \"$@\"");
    stage.0.write("first/Singular", "notes").write("second/other", "");
    std::fs::rename(stage.0.path("stand-in"), stage.0.path("second/Singular")).unwrap();
    let own = std::env::var("PATH").unwrap();
    stage.0.write("body", format!("PATH='{own}'\n{}", stage.0.read("body")));
    let path = std::env::join_paths(["first", "second"].map(|name| stage.0.path(name))).unwrap();
    let mut command = stage.command("generators", &["--engine", "singular"]);
    let output = command.env_remove("TANGENTFIT_SINGULAR").env("PATH", path).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn the_time_limit_ends_the_whole_process_group() {
    let stage = Stage::new(HANG);
    let message = stage.failure("generators", &["--engine", "singular", "--time-limit", "0.7"]);
    assert_mentions(&message, &["time limit of 0.7 s"]);
    stage.assert_no_processes();

    let file = format!("[domain]\n{TRAPEZOID}\n[fit]\nengine = 'singular'\ntime_limit = 0.1\n");
    stage.0.write("domain.toml", file);
    assert_mentions(&stage.failure("dims", &[]), &["time limit of 0.1 s"]);
    assert_mentions(
        &stage.failure("dims", &["--engine", "buchberger", "--time-limit", "1e-9"]),
        &["buchberger"],
    );
}

#[test]
fn a_signal_leaves_no_child_and_no_file() {
    // A shell starts background jobs with SIGINT ignored, which the program rightly keeps.
    let deaf = duct::cmd!("sh", "-c", "kill -INT $$").unchecked().run().unwrap().status.success();
    for signal in [Signal::SIGTERM, if deaf { Signal::SIGTERM } else { Signal::SIGINT }] {
        let stage = Stage::new(HANG);
        let mut child = stage.command("generators", &[]).spawn().unwrap();
        wait_until(|| stage.0.path("pids").exists());
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal as i32));
        stage.assert_no_files();
        stage.assert_no_processes();
    }
}

#[test]
fn kept_files_show_the_script_and_the_answer_even_after_a_failure() {
    let stage = Stage::new("real \"$@\"; exit 1");
    stage.failure("generators", &["--engine", "singular", "--keep-singular-files", "log"]);
    assert_mentions(&stage.0.read("log/1-syzygies.sing"), &["ring r", "minbase"]);
    assert!(stage.0.read("log/1-syzygies.out").ends_with("end\n"));
}

#[test]
fn check_fails_when_any_one_digit_is_changed() {
    for (domain, flags) in [
        ("vertices = [[0, 0], [2, 0], [0, 1]]", &[][..]),
        ("halfspaces = [[0, -1, 0]]", &["--plain"]),
    ] {
        // Singular's answers are recorded once, and then played back.
        let stage = Stage::new(
            "for script; do :; done; answer=$(basename $script .sing)\n\
             [ -f $answer ] || real \"$@\" > $answer\ncat $answer",
        );
        stage.0.write("domain.toml", format!("[domain]\n{domain}\n"));
        assert!(stage.run("check", flags).status.success());
        for name in ["syzygies", "resolution"] {
            let answer = stage.0.read(name).into_bytes();
            for place in (0..answer.len()).filter(|&place| answer[place].is_ascii_digit()) {
                let mut changed = answer.clone();
                changed[place] = b'0' + (answer[place] - b'0' + 1) % 10;
                stage.0.write(name, changed);
                stage.failure("check", flags);
            }
            stage.0.write(name, answer);
        }
    }
}
