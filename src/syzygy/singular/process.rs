//! Singular as a child process, which never outlives its caller's interest and leaves no file.
//!
//! It gets a process group of its own, so that whatever it starts is ended with it, and writes to
//! files, so that no survivor can hold a pipe open.

use std::fs;
use std::io::{self, Read};
use std::path::Path;
use std::process::ExitStatus;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::parse::excerpt;
use crate::cleanup::Cleanup;
use crate::progress::Progress;
use crate::syzygy::{Deadline, EngineOptions};
use crate::{Error, Result, atomic_file};

/// How often a running child is checked on. Its end is noticed at once.
const TICK: Duration = Duration::from_millis(20);
const MAX_OUTPUT_BYTES: u64 = 1 << 29;

/// What the script prints.
pub(super) fn run(
    program: &Path,
    task: &str,
    script: &str,
    options: &EngineOptions,
) -> Result<String> {
    let _progress = Progress::spinner(format!("Singular is computing the {task}"));
    let files = Cleanup::new();
    let folder = files.change(|undo| {
        let folder = tempfile::Builder::new().prefix("tangentfit-").tempdir()?;
        let path = folder.path().to_owned();
        undo.push(|| folder.close());
        Ok(path)
    });
    let folder = folder.map_err(|e: io::Error| Error::writing(&std::env::temp_dir(), e))?;
    let [input, output, errors] =
        ["sing", "out", "err"].map(|e| folder.join(task).with_extension(e));
    files.change(|_| fs::write(&input, script)).map_err(|e| Error::writing(&input, e))?;
    let kept = options.keep_files.as_deref().map(|folder| Kept::new(folder, task)).transpose()?;
    kept.iter().try_for_each(|kept| kept.save("sing", script))?;

    let arguments = ["-q", "-t", "--no-rc", "-r", "1"].map(Path::new).into_iter().chain([&*input]);
    // As a string, a bare name is looked up on PATH.
    let command = duct::cmd(program.as_os_str(), arguments).stdin_null().unchecked();
    let child = Child::start(&command.stdout_path(&output).stderr_path(&errors)).map_err(|e| {
        Error::failure(format!("cannot start Singular at {}: {e}", program.display()))
    })?;
    let status = child.finish(Deadline::start("Singular", options.time_limit), [&output, &errors]);

    let (output, errors) = (read(&output)?, read(&errors)?);
    kept.iter().try_for_each(|kept| kept.save("out", &(output.clone() + &errors)))?;
    let status = status?;
    if status.success() && (errors.trim().is_empty() || output.ends_with("end\n")) {
        return Ok(output);
    }
    let ending = match status.code() {
        Some(0) => "reported an error".into(),
        Some(code) => format!("failed with exit status {code}"),
        None => format!("was killed ({status}), perhaps for lack of memory"),
    };
    let said = [errors, output].iter().map(|text| excerpt(text)).find(|text| !text.is_empty());
    let said = said.map_or(String::new(), |text| format!(": {text}"));
    Err(Error::failure(format!("Singular {ending}{said}")))
}

fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let file = fs::File::open(path).and_then(|f| f.take(MAX_OUTPUT_BYTES).read_to_end(&mut bytes));
    file.map_err(|e| Error::failure(format!("cannot read Singular's output: {e}")))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// Where the files of one run go for the user to read.
struct Kept(std::path::PathBuf);

impl Kept {
    fn new(folder: &Path, task: &str) -> Result<Self> {
        static RUNS: AtomicUsize = AtomicUsize::new(1);
        fs::create_dir_all(folder).map_err(|e| Error::writing(folder, e))?;
        Ok(Self(folder.join(format!("{}-{task}", RUNS.fetch_add(1, Ordering::Relaxed)))))
    }

    fn save(&self, extension: &str, text: &str) -> Result<()> {
        atomic_file::write(&self.0.with_extension(extension), |out| out.write_all(text.as_bytes()))
    }
}

/// Dropping it kills the whole group and reaps the child.
struct Child {
    handle: Arc<duct::Handle>,
    _cleanup: Cleanup,
}

impl Child {
    fn start(command: &duct::Expression) -> io::Result<Self> {
        #[cfg(unix)]
        let command = command.before_spawn(|command| {
            use std::os::unix::process::CommandExt;
            command.process_group(0);
            // Should we be killed outright, Linux ends the child for us.
            // SAFETY: the closure makes one system call, and neither allocates nor locks.
            #[cfg(target_os = "linux")]
            unsafe {
                command.pre_exec(|| Ok(nix::sys::prctl::set_pdeathsig(nix::sys::signal::SIGKILL)?));
            }
            Ok(())
        });
        let cleanup = Cleanup::new();
        let handle = cleanup.change(|undo| {
            let started = command.start().map(Arc::new);
            started.inspect(|handle| {
                let handle = handle.clone();
                undo.push(move || end(&handle));
            })
        })?;
        Ok(Self { handle, _cleanup: cleanup })
    }

    fn finish(self, deadline: Deadline, files: [&Path; 2]) -> Result<ExitStatus> {
        loop {
            let ended = self.handle.wait_timeout(TICK);
            let ended =
                ended.map_err(|e| Error::failure(format!("cannot wait for Singular: {e}")))?;
            if let Some(output) = ended {
                return Ok(output.status);
            }
            deadline.check()?;
            if files.iter().any(|path| fs::metadata(path).is_ok_and(|m| m.len() > MAX_OUTPUT_BYTES))
            {
                return Err(Error::failure(format!(
                    "Singular was stopped after printing more than {MAX_OUTPUT_BYTES} bytes"
                )));
            }
        }
    }
}

fn end(child: &duct::Handle) {
    #[cfg(unix)]
    for leader in child.pids() {
        use nix::sys::signal::{SIGKILL, killpg};
        let _ = killpg(nix::unistd::Pid::from_raw(leader as i32), SIGKILL);
    }
    let _ = child.kill();
    let _ = child.wait();
}
