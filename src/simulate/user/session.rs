//! A user's scheduler at work on one set.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use ganglab_model::{weight, Account, Priority, Scheduler, Task, Time, Work};

use super::custom::{SchedulerAnswer, SchedulerCall};
use super::failure::{FailedCall, SchedulerFailure};
use super::known_answers::Key;
use super::memories::Memories;
use super::process::{Needs, Request, ScheduledSet};
use super::purpose::{Purpose, COST_OF_A_CALL};
use super::scheduler::{Code, UserScheduler, NO_CODE};
use crate::active_job::ActiveJob;
use crate::dispatcher::{Call, Dispatch, Dispatcher, Memory, Runs, Traits, INLINE_RUNS};

/// What a unit of the cost of a call takes from the account of a test.
const PRICE_OF_A_UNIT: Work = 30;
/// One call in this many is asked again. So are all of the first calls of a scheduler's first
/// sessions, where a fault is cheapest to find.
const CALLS_PER_REPEAT: u64 = 128;
const FIRST_CALLS: u64 = 32;
const FIRST_SESSIONS: u64 = 4;

/// A call that has been answered, to be asked again later.
struct Answered {
    jobs: Vec<ActiveJob>,
    elapsed: Time,
    memory: Memory,
    dispatch: Dispatch,
}

pub struct Session {
    scheduler: UserScheduler,
    number: u64,
    needs: Needs,
    set: ScheduledSet,
    tasks: Vec<Task>,
    order: Priority,
    purpose: Purpose,
    spent: Cell<u64>,
    /// What pays for that too.
    account: Option<Account>,
    /// How many calls the scheduler itself has answered.
    answered: Cell<u64>,
    memories: RefCell<Memories>,
    last_repeated: RefCell<Option<Answered>>,
}

impl Session {
    pub fn new(
        scheduler: UserScheduler,
        set: impl Into<ScheduledSet>,
        order: Priority,
        purpose: Purpose,
    ) -> Self {
        let set = set.into();
        Self {
            scheduler,
            number: scheduler.next_session(),
            needs: scheduler.needs(),
            tasks: set.tasks(),
            set,
            order,
            purpose,
            spent: Cell::new(0),
            account: None,
            answered: Cell::new(0),
            memories: RefCell::new(Memories::new()),
            last_repeated: RefCell::default(),
        }
    }

    /// Whether it is quicker to make many calls together, as it is with a process.
    pub fn gains_from_batches(&self) -> bool {
        matches!(self.scheduler.code(), Code::Process(_))
    }

    /// How many different memories the scheduler has returned, apart from the empty one.
    pub fn distinct_memories(&self) -> usize {
        self.memories.borrow().count()
    }

    /// The answers to calls of any sessions of one scheduler. A process gets them in one batch.
    pub fn dispatch_together(calls: &[(&Self, &Call<'_>)]) -> Vec<Dispatch> {
        let mut dispatches = vec![Dispatch::default(); calls.len()];
        let mut new = Vec::new();
        for (position, &(session, call)) in calls.iter().enumerate() {
            if !session.may_ask(call) {
                dispatches[position] = Scheduler::Gang.dispatch(call);
                continue;
            }
            let key = session.key(call);
            match key.answer() {
                Some(answer) => session.accept(call, &answer, &mut dispatches[position]),
                None => new.push((position, key)),
            }
        }
        let asked = Vec::from_iter(new.iter().map(|&(position, _)| calls[position]));
        let mut answers = Self::ask(&asked).into_iter();
        for (position, key) in new {
            let (session, call) = calls[position];
            let Some(answer) = answers.next() else {
                dispatches[position] = Scheduler::Gang.dispatch(call);
                continue;
            };
            session.accept(call, &answer, &mut dispatches[position]);
            session.now_and_then_ask_again(call, &dispatches[position]);
            key.remember(answer);
        }
        dispatches
    }

    /// Pays for a call, and says whether the scheduler is to answer it.
    #[inline]
    fn may_ask(&self, call: &Call<'_>) -> bool {
        self.spend(COST_OF_A_CALL * weight(call.jobs.len()));
        !self.has_given_up() && (self.purpose.goes_on_after_a_miss || !call.has_a_late_job)
    }

    /// The same session, which also gives up once a test's account is used up.
    pub fn paid_from(self, account: &Account) -> Self {
        let account = Some(account.clone());
        Self { account, ..self }
    }

    #[inline]
    fn spend(&self, cost: u64) {
        if let Some(account) = &self.account {
            account.charge(cost, PRICE_OF_A_UNIT);
        }
        self.spent.set(self.spent.get().saturating_add(cost));
    }

    #[inline]
    fn words_of(&self, memory: Memory) -> Rc<[u64]> {
        Rc::clone(self.memories.borrow().words(memory))
    }

    #[inline]
    fn shown<'a>(&'a self, call: &Call<'a>, memory: &'a [u64]) -> SchedulerCall<'a> {
        SchedulerCall {
            jobs: call.jobs,
            processors: call.processors,
            elapsed: call.elapsed,
            memory,
            tasks: &self.tasks,
        }
    }

    fn key(&self, call: &Call<'_>) -> Key {
        let tasks = if self.needs.the_tasks { self.number } else { 0 };
        let memory = self.words_of(call.memory);
        Key::of(
            [self.scheduler.identity(), tasks],
            &self.shown(call, &memory),
        )
    }

    /// What the scheduler itself answers. There are no answers if it fails.
    fn ask(calls: &[(&Self, &Call<'_>)]) -> Vec<SchedulerAnswer> {
        let Some(&(first, _)) = calls.first() else {
            return Vec::new();
        };
        let memories = Vec::from_iter(calls.iter().map(|(own, call)| own.words_of(call.memory)));
        let requests = calls
            .iter()
            .zip(&memories)
            .map(|((own, call), memory)| Request {
                call: own.shown(call, memory),
                set: &own.set,
            });
        let answers = match (first.scheduler.code(), first.scheduler.process()) {
            (Code::Rust(code), _) => {
                let mut answers = vec![SchedulerAnswer::default(); calls.len()];
                for (request, answer) in requests.zip(&mut answers) {
                    code.schedule(&request.call, answer);
                }
                Ok(answers)
            }
            (_, Some(process)) => process.answer_all(&Vec::from_iter(requests)),
            (_, None) => Err((0, NO_CODE.into())),
        };
        answers.unwrap_or_else(|(position, cause)| {
            let (session, call) = calls[position];
            session.fail(call, cause);
            Vec::new()
        })
    }

    /// Pays for the memory of an answer, and converts it.
    #[inline(always)]
    fn accept(&self, call: &Call<'_>, answer: &SchedulerAnswer, dispatch: &mut Dispatch) {
        if !answer.memory.is_empty() {
            self.spend(answer.memory.len() as u64);
        }
        self.convert(call, answer, dispatch);
    }

    /// Gives the answer the form that a simulator takes. Plain Gang stands in for an impossible
    /// one.
    #[inline(always)]
    fn convert(&self, call: &Call<'_>, answer: &SchedulerAnswer, dispatch: &mut Dispatch) {
        if let Err(cause) = mark_the_chosen(call, answer, &mut dispatch.runs) {
            self.fail(call, cause);
            *dispatch = Scheduler::Gang.dispatch(call);
            return;
        }
        dispatch.wake = answer.wake;
        dispatch.memory = Memory::default();
        if !answer.memory.is_empty() {
            dispatch.memory = self.memories.borrow_mut().position(&answer.memory);
        }
    }

    #[inline]
    fn now_and_then_ask_again(&self, call: &Call<'_>, dispatch: &Dispatch) {
        let answered = self.answered.replace(self.answered.get() + 1);
        let is_early = self.number < FIRST_SESSIONS && answered < FIRST_CALLS;
        if is_early || (self.number + answered).is_multiple_of(CALLS_PER_REPEAT) {
            self.ask_again(call, dispatch);
        }
    }

    /// Repeats a call, and the one that was repeated before it. The first finds answers that are
    /// random, and the second those that drift with some hidden state.
    #[cold]
    fn ask_again(&self, call: &Call<'_>, dispatch: &Dispatch) {
        let earlier = self.last_repeated.replace(Some(Answered {
            jobs: call.jobs.to_vec(),
            elapsed: call.elapsed,
            memory: call.memory,
            dispatch: dispatch.clone(),
        }));
        let earlier = earlier.as_ref().map(|earlier| {
            let Answered {
                elapsed, memory, ..
            } = *earlier;
            (
                Call {
                    jobs: &earlier.jobs,
                    elapsed,
                    memory,
                    ..*call
                },
                &earlier.dispatch,
            )
        });
        let mut repeated = vec![(call, dispatch)];
        repeated.extend(earlier.iter().map(|(call, dispatch)| (call, *dispatch)));
        let calls = Vec::from_iter(repeated.iter().map(|&(call, _)| (self, call)));
        // Which calls are repeated depends on the threads, so they must cost nothing.
        for (&(call, first), answer) in repeated.iter().zip(Self::ask(&calls)) {
            let mut second = Dispatch::default();
            self.convert(call, &answer, &mut second);
            if second != *first {
                let [first, second] = [first, &second].map(|own| self.in_words(call, own));
                self.fail(
                    call,
                    format!(
                        "it gave two different answers to the same call: first {first}, and then \
                     {second}. A scheduler must depend on nothing but its arguments, so keep any \
                     state in `memory`"
                    ),
                );
            }
        }
    }

    fn in_words(&self, call: &Call<'_>, dispatch: &Dispatch) -> String {
        let chosen = call
            .jobs
            .iter()
            .zip(&dispatch.runs)
            .filter(|&(_, &runs)| runs);
        let mut words = format!(
            "the tasks {:?}",
            Vec::from_iter(chosen.map(|(job, _)| job.task))
        );
        if let Some(wake) = dispatch.wake {
            words += &format!(" with wake {wake}");
        }
        if dispatch.memory != Memory::default() {
            words += &format!(" with memory {}", self.show_memory(dispatch.memory));
        }
        words
    }

    fn show_memory(&self, memory: Memory) -> String {
        let words = self.words_of(memory);
        match self.scheduler.process() {
            Some(process) => process.show_memory(&words),
            None => format!("{words:?}"),
        }
    }

    #[cold]
    fn fail(&self, call: &Call<'_>, cause: String) {
        let past = || (call.elapsed, self.show_memory(call.memory));
        self.scheduler.fail(SchedulerFailure {
            scheduler: self.scheduler.name(),
            flags: self.scheduler.flags(),
            cause,
            call: Some(Box::new(FailedCall {
                jobs: call.jobs.to_vec(),
                processors: call.processors,
                past: self.needs.the_past.then(past),
                set: self.set.clone(),
                order: self.order,
                command: self.purpose.command,
            })),
        });
    }
}

/// Marks the jobs that an answer runs. The error says why it is impossible.
#[inline(always)]
fn mark_the_chosen(
    call: &Call<'_>,
    answer: &SchedulerAnswer,
    runs: &mut Runs,
) -> Result<(), String> {
    *runs = match call.jobs.len() {
        // This needs no loop.
        count @ ..=INLINE_RUNS => Runs::from_buf_and_len([false; INLINE_RUNS], count),
        count => Runs::from_elem(false, count),
    };
    let mut busy = 0;
    for &position in &answer.run {
        let Some(job) = call.jobs.get(position) else {
            return Err(format!(
                "it chose the job at position {position}, which is not active. The call has {} \
                 jobs, counted from 0",
                call.jobs.len()
            ));
        };
        if std::mem::replace(&mut runs[position], true) {
            return Err(format!("it chose the job of task {} twice", job.task));
        }
        busy += u64::from(job.width);
    }
    if busy > call.processors.into() {
        return Err(format!(
            "the jobs that it chose do not fit: they need {busy} processors, and there are {}",
            call.processors
        ));
    }
    if answer.wake == Some(0) {
        return Err("its `wake` is 0, and must be at least 1 tick".into());
    }
    Ok(())
}

impl Dispatcher for Session {
    fn traits(&self) -> Traits {
        Traits {
            remembers: self.needs.the_past,
            ..Traits::OPEN
        }
    }

    fn dispatch(&self, call: &Call<'_>) -> Dispatch {
        let mut dispatch = Dispatch::default();
        self.dispatch_into(call, &mut dispatch);
        dispatch
    }

    fn dispatch_into(&self, call: &Call<'_>, dispatch: &mut Dispatch) {
        let Code::Rust(code) = self.scheduler.code() else {
            *dispatch = Self::dispatch_together(&[(self, call)]).swap_remove(0);
            return;
        };
        if !self.may_ask(call) {
            *dispatch = Scheduler::Gang.dispatch(call);
            return;
        }
        let mut answer = SchedulerAnswer::default();
        code.schedule(
            &self.shown(call, self.memories.borrow().words(call.memory)),
            &mut answer,
        );
        self.accept(call, &answer, dispatch);
        self.now_and_then_ask_again(call, dispatch);
    }

    fn dispatch_all(&self, calls: &[Call<'_>]) -> Vec<Dispatch> {
        if !self.gains_from_batches() {
            return calls.iter().map(|call| self.dispatch(call)).collect();
        }
        Self::dispatch_together(&Vec::from_iter(calls.iter().map(|call| (self, call))))
    }

    #[inline]
    fn has_given_up(&self) -> bool {
        let is_unpaid = self.account.as_ref().is_some_and(Account::is_used_up);
        self.spent.get() > self.purpose.budget || is_unpaid || self.scheduler.has_failed()
    }
}
