//! Strategies: an engine and its options, as one string that parses, prints and replays.

use std::fmt;
use std::str::FromStr;

use crate::engines::{Context, Finding, finite, ground, instantiate, quantified, saturate};
use crate::logic::Problem;
use crate::prepare::{self, Prepared};
use crate::runtime::budget::Stop;
use crate::runtime::options::{Description, OptionSet, Rejection};

options! {
    /// What every strategy has.
    pub struct RunOptions {
        /// The seed of the engine's random choices.
        seed: u32 = 0, prior "0";
    }
}

#[derive(Clone, Debug)]
enum Engine {
    Instantiate(instantiate::Expression, instantiate::Options),
    Saturate(saturate::Options),
    Finite(finite::Options),
    Ground(ground::Options),
    Quantified(quantified::Options),
}

/// `HEAD name=value ...`, where the head is `saturate`, `finite`, `ground`, `quantified` or an
/// expression like `c;e+u`.
#[derive(Clone, Debug)]
pub struct Strategy {
    engine: Engine,
    pub preparation: prepare::Options,
    pub run: RunOptions,
}

/// Every option, under the name of the part that it belongs to.
pub fn option_groups() -> Vec<(&'static str, Vec<Description>)> {
    vec![
        ("prepare", prepare::Options::default().describe()),
        ("instantiate", instantiate::Options::default().describe()),
        ("saturate", saturate::Options::default().describe()),
        ("finite", finite::Options::default().describe()),
        ("ground", ground::Options::default().describe()),
        ("quantified", quantified::Options::default().describe()),
        ("run", RunOptions::default().describe()),
    ]
}

impl Strategy {
    pub fn search(&self, prepared: &Prepared, context: &mut Context) -> Result<Finding, Stop> {
        match &self.engine {
            Engine::Instantiate(expression, options) => {
                instantiate::run(prepared, expression, options, context)
            }
            Engine::Saturate(options) => saturate::run(prepared, options, context),
            Engine::Finite(options) => finite::run(prepared, options, context),
            Engine::Ground(_) | Engine::Quantified(_) => {
                unreachable!("this engine takes no clauses")
            }
        }
    }

    pub fn needs_clauses(&self) -> bool {
        !matches!(self.engine, Engine::Ground(_) | Engine::Quantified(_))
    }

    /// Runs an engine that takes the problem without preparation.
    pub fn search_formulas(
        &self,
        problem: &Problem,
        context: &mut Context,
    ) -> Result<Finding, Stop> {
        match &self.engine {
            Engine::Ground(options) => ground::run(problem, options, context),
            Engine::Quantified(options) => quantified::run(problem, options, context),
            Engine::Instantiate(..) | Engine::Saturate(_) | Engine::Finite(_) => {
                unreachable!("this engine needs clauses")
            }
        }
    }

    /// Turns off clause splitting, which can hide the values of answer variables.
    pub fn keep_answers(&mut self) {
        if let Engine::Saturate(_) = self.engine {
            self.set("split", "off").expect("saturation has this option");
        }
    }

    pub fn is_finite(&self) -> bool {
        matches!(self.engine, Engine::Finite(_))
    }

    /// The strategy with some options changed, all of which its engine must have.
    pub(super) fn with(&self, changes: &str) -> Self {
        format!("{self} {changes}").parse().expect("the engine has these options")
    }

    fn describe(&self) -> impl Iterator<Item = Description> {
        let engine = match &self.engine {
            Engine::Instantiate(_, options) => options.describe(),
            Engine::Saturate(options) => options.describe(),
            Engine::Finite(options) => options.describe(),
            Engine::Ground(options) => options.describe(),
            Engine::Quantified(options) => options.describe(),
        };
        [engine, self.preparation.describe(), self.run.describe()].into_iter().flatten()
    }

    fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let engine: &mut dyn OptionSet = match &mut self.engine {
            Engine::Instantiate(_, options) => options,
            Engine::Saturate(options) => options,
            Engine::Finite(options) => options,
            Engine::Ground(options) => options,
            Engine::Quantified(options) => options,
        };
        let mut sets = [engine, &mut self.preparation, &mut self.run];
        let mut results = sets.iter_mut().map(|set| set.set(name, value));
        if results.find(|result| *result != Err(Rejection::UnknownName)) == Some(Ok(())) {
            return Ok(());
        }
        Err(match self.describe().find(|option| option.name == name) {
            Some(option) => format!("`{name}` cannot be `{value}`; expected {}", option.expected),
            None => format!("this engine has no option `{name}`; `prover options` lists them"),
        })
    }
}

impl FromStr for Strategy {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut words = text.split_whitespace();
        if let Some(short) = words.clone().next().filter(|head| head.contains('@')) {
            return text.replacen(short, super::short::expand(short)?, 1).parse();
        }
        let engine = match words.next().unwrap_or_default() {
            "saturate" => Engine::Saturate(Default::default()),
            "finite" => Engine::Finite(Default::default()),
            "ground" => Engine::Ground(Default::default()),
            "quantified" => Engine::Quantified(Default::default()),
            head => Engine::Instantiate(
                head.parse().map_err(|error| unknown_head(head, error))?,
                Default::default(),
            ),
        };
        let mut strategy =
            Self { engine, preparation: Default::default(), run: Default::default() };
        for word in words {
            let (name, value) = (word.split_once('='))
                .ok_or_else(|| format!("expected `name=value`, found `{word}`"))?;
            strategy.set(name, value)?;
        }
        Ok(strategy)
    }
}

fn unknown_head(head: &str, error: impl fmt::Display) -> String {
    format!(
        "`{head}` is not `saturate`, `finite`, `ground`, `quantified` or an expression such as `c;e+u`: {error}"
    )
}

/// Shows only the options that differ from their defaults.
impl fmt::Display for Strategy {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.engine {
            Engine::Instantiate(expression, _) => write!(out, "{expression}")?,
            Engine::Saturate(_) => out.write_str("saturate")?,
            Engine::Finite(_) => out.write_str("finite")?,
            Engine::Ground(_) => out.write_str("ground")?,
            Engine::Quantified(_) => out.write_str("quantified")?,
        }
        let mut changed = self.describe().filter(|option| option.value != option.default);
        changed.try_for_each(|option| write!(out, " {}={}", option.name, option.value))
    }
}
