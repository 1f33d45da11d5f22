//! All that passes between a running program and its user.

use daigo_protocol::{Answer, Diagnostic, Input, Limits, Status, text};

/// Beyond this many, a run's warnings are dropped.
const WARNINGS: usize = 200;

#[derive(Clone, Debug, Default)]
pub struct Console {
    answers: Vec<Answer>,
    output: String,
    diagnostics: Vec<Diagnostic>,
    input: Input,
    read: usize,
    written: usize,
}

impl Console {
    pub fn new(input: Input, warnings: Vec<Diagnostic>) -> Self {
        Self { input, diagnostics: warnings, ..Self::default() }
    }

    /// How many more bytes of output and answers the limit allows.
    pub fn room(&self) -> usize {
        Limits::OUTPUT_BYTES - self.written
    }

    /// Past the output limit, says so and gives the status that the run must end with.
    pub fn write(&mut self, text: &str) -> Result<(), Status> {
        self.charge(text.len())?;
        self.output.push_str(text);
        Ok(())
    }

    /// Fails as [`Self::write`] does.
    pub fn answer(&mut self, answer: Answer) -> Result<(), Status> {
        // An answer costs memory even when it binds nothing.
        self.charge(32 + answer.iter().map(|(name, value)| name.len() + value.len()).sum::<usize>())?;
        self.answers.push(answer);
        Ok(())
    }

    fn charge(&mut self, bytes: usize) -> Result<(), Status> {
        if bytes > self.room() {
            let limit = Limits::OUTPUT_BYTES >> 20;
            self.report(Diagnostic::error(
                None,
                text!("The run reached the output limit of {limit} MiB.", limit),
            ));
            return Err(Status::Limit);
        }
        self.written += bytes;
        Ok(())
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if diagnostic.is_error() || self.diagnostics.len() < WARNINGS {
            self.diagnostics.push(diagnostic);
        }
    }

    /// The input that has been typed and not yet consumed.
    pub fn unread(&self) -> &str {
        &self.input.text[self.read..]
    }

    /// Whether [`Self::unread`] is all the input that will ever come.
    pub fn input_closed(&self) -> bool {
        self.input.closed
    }

    pub fn consume(&mut self, bytes: usize) {
        self.read += bytes;
    }

    /// Takes more input, or `None` for the end of it.
    pub fn supply(&mut self, text: Option<&str>) {
        self.input.supply(text);
    }

    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    pub fn output(&self) -> &str {
        &self.output
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn bytes(&self) -> usize {
        self.written + self.input.text.len() + self.answers.len() * 256
    }

    pub fn into_parts(self) -> (Vec<Answer>, String, Vec<Diagnostic>) {
        (self.answers, self.output, self.diagnostics)
    }
}
