//! How a test in Python or in another language is started.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use ganglab_files::shell_word;
use ganglab_model::error::{Error, Result};

use super::lookup;

/// How long one set may take, in seconds, unless the user says otherwise.
pub(crate) const DEFAULT_TIMEOUT: f64 = 60.0;
/// The variables that name an active environment. A virtual one is activated on top of conda's, so
/// it comes first.
const ACTIVE_ENVIRONMENTS: [&str; 2] = ["VIRTUAL_ENV", "CONDA_PREFIX"];
/// Where an environment has its interpreter: on Unix, in a virtual one on Windows, and in conda's
/// on Windows.
const PYTHON_PLACES: [&str; 3] = ["bin/python", "Scripts/python.exe", "python.exe"];
/// The variables that size the thread pools behind numpy and its like.
const THREAD_COUNTS: [&str; 6] = [
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
];
/// What comes before each script for Python. The user's folder must not hide the modules that those
/// import.
const PRELUDE: &str = concat!(
    "import sys; sys.path[:] = filter(None, sys.path)\n",
    include_str!("../../../python/ganglab/_loader.py")
);
const TEST_WORKER: &str = concat!(include_str!("worker.py"), include_str!("verdict_worker.py"));
const SCHEDULER_WORKER: &str = concat!(
    include_str!("worker.py"),
    include_str!("scheduler_worker.py")
);
/// The least time that Python gets to import the test's file.
const LOADING: Duration = Duration::from_secs(60);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Launch {
    Python {
        file: String,
        function: String,
        interpreter: Option<String>,
    },
    /// The program and its arguments. No shell sees them.
    Command(Vec<String>),
}

impl Launch {
    /// Reads `file.py:function`.
    pub fn python(text: &str) -> Option<Self> {
        let (file, function) = text
            .trim()
            .rsplit_once(':')
            .filter(|(file, _)| file.to_lowercase().ends_with(".py"))?;
        Some(Self::Python {
            file: file.to_owned(),
            function: function.to_owned(),
            interpreter: None,
        })
    }
}

/// What a user's program is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Test,
    Scheduler,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Test => "test",
            Self::Scheduler => "scheduler",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Definition {
    pub role: Role,
    pub launch: Launch,
    /// It runs here, and its paths start here. It is absolute.
    pub folder: PathBuf,
    /// In seconds, for each set of a test and for each call of a scheduler.
    pub timeout: f64,
    /// The keyword arguments of a function, or the `args` of each request to a command.
    pub args: toml::Table,
}

impl Definition {
    pub fn new(launch: Launch, folder: &Path) -> Self {
        let folder = if folder.as_os_str().is_empty() {
            Path::new(".")
        } else {
            folder
        };
        Self {
            role: Role::Test,
            launch,
            folder: std::path::absolute(folder).unwrap_or(folder.to_owned()),
            timeout: DEFAULT_TIMEOUT,
            args: toml::Table::new(),
        }
    }

    pub fn is_command(&self) -> bool {
        matches!(self.launch, Launch::Command(_))
    }

    /// The flag that gives a command this scheduler, after a space. Only a plain function has one.
    pub fn as_flag(&self, name: &str) -> Option<String> {
        let Launch::Python {
            file,
            function,
            interpreter: None,
        } = &self.launch
        else {
            return None;
        };
        let scheduler = format!("{name}={}:{function}", self.folder.join(file).display());
        self.args
            .is_empty()
            .then(|| format!(" --scheduler {}", shell_word(&scheduler)))
    }

    /// A bare name is looked for on `PATH`, and any other path starts at the folder.
    pub(crate) fn locate(&self, program: &str) -> Result<PathBuf> {
        if Path::new(program).components().count() > 1 {
            let path = self.folder.join(program);
            // On Windows the path may lack its ending.
            return Ok(which::which(&path).unwrap_or(path));
        }
        lookup::program(program).ok_or_else(|| {
            Error::Input(format!(
                "`{program}` is not on PATH; write a program beside the config as ./{program}"
            ))
        })
    }

    /// The interpreter that the config or `GANGLAB_PYTHON` names, or else that of the active
    /// virtual or conda environment, or else that of the one which holds ganglab, or else
    /// `python3`.
    pub(crate) fn interpreter(&self, named: Option<&String>) -> Result<PathBuf> {
        if let Some(named) = named {
            return self.locate(named);
        }
        if let Some(named) = std::env::var_os("GANGLAB_PYTHON")
            .filter(|named| !named.is_empty())
            .map(PathBuf::from)
        {
            return Ok(if named.components().count() > 1 {
                std::path::absolute(&named).unwrap_or(named)
            } else {
                named
            });
        }
        let own = std::env::current_exe()
            .ok()
            .and_then(|program| Some(program.parent()?.parent()?.to_owned()));
        let environments = ACTIVE_ENVIRONMENTS
            .into_iter()
            .filter_map(std::env::var_os)
            .filter(|home| !home.is_empty())
            .map(PathBuf::from)
            .chain(own.filter(|own| own.join("pyvenv.cfg").exists()));
        let mut places = environments.flat_map(|home| PYTHON_PLACES.map(|place| home.join(place)));
        places
            .find(|place| place.is_file())
            .or_else(lookup::python)
            .ok_or_else(|| {
                Error::Input(
                    "a Python test needs python3 on PATH, or its interpreter in GANGLAB_PYTHON"
                        .into(),
                )
            })
    }

    /// The time that Python gets to import the test's file.
    pub(crate) fn loading_time(&self) -> Duration {
        Duration::from_secs_f64(self.timeout).max(LOADING)
    }

    fn process(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.folder);
        // Python trusts cached bytecode even after an edit, if that kept the size and came within a
        // second.
        command.env("PYTHONDONTWRITEBYTECODE", "1");
        limit_threads(&mut command);
        command
    }

    /// Runs one of ganglab's own scripts where the test runs.
    pub(crate) fn script(&self, interpreter: &Path, text: &str) -> Command {
        let mut command = self.process(interpreter);
        command.arg("-c").arg([PRELUDE, text].concat());
        command
    }

    pub(crate) fn command(&self) -> Result<Command> {
        let mut command;
        match &self.launch {
            Launch::Python {
                file,
                function,
                interpreter,
            } => {
                let worker = match self.role {
                    Role::Test => TEST_WORKER,
                    Role::Scheduler => SCHEDULER_WORKER,
                };
                command = self.script(&self.interpreter(interpreter.as_ref())?, worker);
                command.arg(self.folder.join(file)).arg(function);
                command.arg(serde_json::json!(self.args).to_string());
            }
            Launch::Command(words) => {
                command = self.process(&self.locate(&words[0])?);
                command.args(&words[1..]);
            }
        }
        Ok(command)
    }
}

/// There is a worker for each CPU already, so numerical libraries get one thread unless the user
/// has said otherwise.
fn limit_threads(command: &mut Command) {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    // The libraries fall back on this one, and a value for their own would override the user's.
    if is_set("OMP_NUM_THREADS") {
        return;
    }
    command.envs(
        THREAD_COUNTS
            .into_iter()
            .filter(|name| !is_set(name))
            .map(|name| (name, "1")),
    );
}
