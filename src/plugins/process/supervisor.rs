//! Ends a worker, and all that it has started, when this process lets go of it or dies in any way.

use std::io;
use std::process::{Child, Command};

pub(crate) use platform::Supervisor;

/// A shell leads the worker's process group, waits on a pipe from here, and kills the group when
/// that closes. Its script is fixed: it sees nothing of the user's command. The group also keeps
/// Ctrl-C from reaching the worker.
#[cfg(unix)]
mod platform {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;

    use super::{io, Child, Command};

    const SHELLS: [&str; 2] = ["/bin/sh", "sh"];
    const SCRIPT: &str = "trap '' HUP INT TERM; read -r _; kill -s KILL 0";

    pub struct Supervisor(Option<Child>);

    impl Supervisor {
        /// On a system without a shell, a worker still sees its input end, once it has answered the
        /// set that it is at.
        pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
            let start = |shell: &str| {
                let mut shell = Command::new(shell);
                shell.args(["-c", SCRIPT]).process_group(0);
                shell
                    .stdin(Stdio::piped())
                    .stdout(Stdio::null())
                    .stderr(Stdio::null())
                    .spawn()
            };
            let is_present = |started: &io::Result<Child>| {
                !started
                    .as_ref()
                    .is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
            };
            let supervisor = Self(SHELLS.into_iter().map(start).find(is_present).transpose()?);
            command.process_group(supervisor.0.as_ref().map_or(0, |shell| shell.id() as i32));
            Ok((supervisor, command.spawn()?))
        }
    }

    impl Drop for Supervisor {
        fn drop(&mut self) {
            // `wait` closes its pipe first.
            let _ = self.0.as_mut().map(Child::wait);
        }
    }
}

/// The worker joins a job object, whose processes Windows ends when its last handle closes.
#[cfg(windows)]
mod platform {
    use std::os::windows::io::AsRawHandle;
    use std::os::windows::process::CommandExt;

    use win32job::{ExtendedLimitInfo, Job};

    use super::{io, Child, Command};

    /// Keeps Ctrl-C from reaching the worker.
    const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;

    pub struct Supervisor {
        _job: Job,
    }

    impl Supervisor {
        pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
            let job =
                Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
            let child = command.creation_flags(CREATE_NEW_PROCESS_GROUP).spawn()?;
            // This fails for a worker that has already ended, whose own output then says why.
            let _ = job.assign_process(child.as_raw_handle() as isize);
            Ok((Self { _job: job }, child))
        }
    }
}
