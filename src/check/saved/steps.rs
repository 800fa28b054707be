//! Judges the steps of a saved proof, parents first.

use rustc_hash::FxHashMap;

use super::source::{Binding, Inference, Source};
use super::{Prover, definitions, query, skolem};
use crate::check::normal::{Normalizer, miniscoped};
use crate::check::{Checker, Cited, Failure, Outcome, require};
use crate::evidence::Rule;
use crate::evidence::formula::{Shape, Signed};
use crate::logic::{Args, Bank, Formula, Head, Problem, Sort, Symbol, Term};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;
use crate::syntax::{Annotated, Solution, Tree};

pub enum Judgement {
    Replayed,
    Proved,
    Unconfirmed(&'static str),
}

const NO_PROOF: Judgement = Judgement::Unconfirmed("neither a proof nor a countermodel was found");

/// The formula of a step, in the two forms that checking needs.
#[derive(Clone, Copy)]
struct Forms {
    /// Universally closed.
    closed: Formula,
    /// Without outer universal quantifiers, and with one variable for each name in the whole proof.
    open: Formula,
}

pub struct Judge<'a, 'p> {
    checker: Checker<'a>,
    prover: Prover<'p>,
    steps: &'a [Annotated],
    forms: Vec<Forms>,
    /// The numbers of the variables of the open forms.
    variables: FxHashMap<&'a str, u32>,
    /// The functions, by name and arity.
    functions: FxHashMap<(&'a str, usize), Symbol>,
    inputs: FxHashMap<&'a str, Vec<usize>>,
    /// The closed definition of each symbol that has had one.
    definitions: FxHashMap<Symbol, Formula>,
}

impl<'a, 'p> Judge<'a, 'p> {
    pub fn new(
        problem: &'a Problem,
        solution: &'a Solution,
        budget: &'a mut Budget,
        prover: Prover<'p>,
    ) -> Self {
        let (forms, variables, functions, inputs, definitions) = Default::default();
        let (checker, steps) =
            (Checker::new(problem, solution.bank.clone(), budget), &solution.formulas);
        let mut judge =
            Self { checker, prover, steps, forms, variables, functions, inputs, definitions };
        for (index, input) in problem.inputs.iter().enumerate() {
            judge.inputs.entry(input.name.trim_matches('\'')).or_default().push(index);
        }
        for symbol in solution.bank.symbols() {
            let declaration = solution.bank.declaration(symbol);
            if !declaration.is_predicate() {
                judge.functions.insert((&declaration.name, declaration.arity()), symbol);
            }
        }
        judge.forms = steps.iter().map(|step| judge.forms_of(step)).collect();
        judge
    }

    fn forms_of(&mut self, step: &'a Annotated) -> Forms {
        let mut shared = FxHashMap::default();
        for (variable, name) in &step.variables {
            shared.insert(*variable, self.variable(name, self.checker.bank.sort(*variable)));
        }
        let bank = &mut self.checker.bank;
        let named = bank.substitute(step.formula, &|variable| shared.get(&variable).copied());
        Forms { closed: close(bank, step.formula), open: strip(bank, named) }
    }

    fn variable(&mut self, name: &'a str, sort: Sort) -> Term {
        let next = self.variables.len() as u32;
        self.checker.bank.variable(*self.variables.entry(name).or_insert(next), sort)
    }

    pub fn is_conjecture(&self, index: usize) -> bool {
        matches!(self.steps[index].role.split('-').next(), Some("conjecture" | "question"))
    }

    pub fn step(&mut self, index: usize, source: &Source<'a>) -> Outcome<Judgement> {
        let closed = self.forms[index].closed;
        let judgement = match source {
            Source::Input(name) => return self.input(index, *name),
            Source::Inference(inference) if !inference.equisatisfiable => {
                return self.consequence(index, inference);
            }
            Source::Inference(inference) => self.skolemization(index, inference)?,
            Source::Introduced("definition") => self.definition(index)?,
            Source::Introduced("tautology") => self.must_follow(&[], closed)?,
            Source::Introduced(_) => self.may_follow(&[], closed)?,
        };
        self.checker.signature.mention(&self.checker.bank, closed);
        Ok(judgement)
    }

    fn input(&mut self, index: usize, name: Option<&str>) -> Outcome<Judgement> {
        let (inputs, closed) = (&self.checker.problem.inputs, self.forms[index].closed);
        let named = match name {
            Some(name) => self.inputs.get(name.trim_matches('\'')).cloned().unwrap_or_default(),
            None => (0..inputs.len()).collect(),
        };
        let mut formulas = Vec::new();
        for input in named.into_iter().map(|index| &inputs[index]) {
            if input.role.is_conjecture() == self.is_conjecture(index) {
                let formula = close(&mut self.checker.bank, input.formula);
                if self.canonical(formula)? == self.canonical(closed)? {
                    return Ok(Judgement::Replayed);
                }
                formulas.push(formula);
            }
        }
        require(!formulas.is_empty(), "the problem has no formula of this name and role")?;
        self.must_follow(&formulas, closed).map_err(|failure| match failure {
            Failure::Invalid(_) => "it is not the formula that the problem has".into(),
            stopped => stopped,
        })
    }

    /// The closed formulas that an inference starts from.
    fn premises(&mut self, index: usize, inference: &Inference) -> Outcome<Vec<Formula>> {
        let mut premises = Vec::new();
        for parent in &inference.parents {
            premises.push(if parent.negated {
                require(self.is_conjecture(parent.index), "what it negates is not a conjecture")?;
                self.checker.negated_conjecture().ok_or("the problem has no conjecture")?
            } else {
                let allowed = self.is_conjecture(index) || !self.is_conjecture(parent.index);
                require(allowed, "it assumes the conjecture")?;
                self.forms[parent.index].closed
            });
        }
        Ok(premises)
    }

    fn consequence(&mut self, index: usize, inference: &Inference<'a>) -> Outcome<Judgement> {
        let premises = self.premises(index, inference)?;
        if inference.parents.iter().all(|parent| !parent.negated)
            && self.replays(index, inference)?
        {
            return Ok(Judgement::Replayed);
        }
        let conclusion = self.forms[index].closed;
        match self.must_follow(&premises, conclusion) {
            Err(Failure::Invalid(_)) if inference.lacks_status => {
                self.follows_tacitly(premises, conclusion, inference.clausifies)
            }
            outcome => outcome,
        }
    }

    /// Vampire's steps may rest on definitions that they do not cite, and one of its clausifiers
    /// Skolemises without a step of its own.
    fn follows_tacitly(
        &mut self,
        mut premises: Vec<Formula>,
        conclusion: Formula,
        clausifies: bool,
    ) -> Outcome<Judgement> {
        let Checker { bank, signature, .. } = &self.checker;
        let mut has_new_symbol = false;
        bank.walk(conclusion, |term| {
            if let Head::Symbol(symbol) = bank.head(term) {
                has_new_symbol |= signature.is_new(bank, symbol);
                premises.extend(self.definitions.get(&symbol));
            }
            true
        });
        if clausifies && has_new_symbol {
            return Ok(Judgement::Unconfirmed("it has a symbol that no step introduces"));
        }
        self.must_follow(&premises, conclusion)
    }

    /// Tries each rule that derives consequences, whatever the step calls its own.
    fn replays(&mut self, index: usize, inference: &Inference<'a>) -> Result<bool, Stop> {
        let mut instances = Vec::new();
        for parent in &inference.parents {
            let step = &self.steps[parent.index];
            let bindings =
                parent.bindings.iter().filter_map(|&binding| self.binding(step, binding));
            instances.push((bindings.collect::<Vec<_>>(), self.forms[parent.index].open));
        }
        let premises: Vec<Cited> = instances
            .iter()
            .map(|(bindings, formula)| Cited { formula: *formula, bindings })
            .collect();
        let conclusion = self.forms[index].open;
        let rules =
            [Rule::Inference(""), Rule::Clausify, Rule::Conjunct, Rule::Split, Rule::Rewrite("")];
        for rule in rules {
            if succeeded(self.checker.apply(&rule, &premises, conclusion))? {
                return Ok(true);
            }
        }
        let [premise] = premises[..] else { return Ok(false) };
        let pure = Rule::Pure(vanished(&self.checker.bank, premise.formula, conclusion));
        let is_small = self.checker.bank.size(premise.formula) <= MINISCOPE_LIMIT;
        Ok(succeeded(self.checker.apply(&pure, &premises, conclusion))?
            || (is_small
                && succeeded(self.checker.apply(&Rule::Miniscope, &premises, conclusion))?))
    }

    /// A binding of one of the variables of `parent`, over the variables of the open forms.
    fn binding(&mut self, parent: &Annotated, (name, tree): Binding<'a>) -> Option<(Term, Term)> {
        let sort = self.checker.bank.sort(variable_of(parent, name)?);
        let term =
            self.term(tree, sort, &mut |judge, name, sort| Some(judge.variable(name, sort)))?;
        Some((self.variable(name, sort), term))
    }

    fn term(
        &mut self,
        tree: &'a Tree,
        sort: Sort,
        variable: &mut impl FnMut(&mut Self, &'a str, Sort) -> Option<Term>,
    ) -> Option<Term> {
        let term = if tree.name.starts_with(|letter: char| letter.is_ascii_uppercase()) {
            variable(self, &tree.name, sort)?
        } else {
            let symbol = *self.functions.get(&(&tree.name, tree.args.len()))?;
            let sorts = self.checker.bank.declaration(symbol).args.clone();
            let args =
                tree.args.iter().zip(sorts).map(|(arg, s)| deep(|| self.term(arg, s, variable)));
            let args = args.collect::<Option<Args>>()?;
            self.checker.bank.apply(symbol, &args)
        };
        (self.checker.bank.sort(term) == sort).then_some(term)
    }

    /// From here on, the step stands for the whole equivalence of which it may be a half.
    fn definition(&mut self, index: usize) -> Outcome<Judgement> {
        let Checker { bank, signature, budget, .. } = &mut self.checker;
        let stated = strip(bank, self.steps[index].formula);
        let is_whole = matches!(bank.head(stated), Head::Iff | Head::Equal);
        let Some(whole) = definitions::complete(bank, signature, stated) else {
            require(!is_whole, "neither side is a new symbol with distinct variables")?;
            return Ok(Judgement::Unconfirmed("it is no definition of a known form"));
        };
        let symbol = match signature.check_definition(bank, whole, budget) {
            Err(_) if !is_whole => {
                return Ok(Judgement::Unconfirmed("it is half of no definition"));
            }
            outcome => outcome?,
        };
        if !is_whole {
            self.forms[index] = Forms { closed: close(bank, whole), open: whole };
        }
        self.definitions.insert(symbol, self.forms[index].closed);
        Ok(Judgement::Replayed)
    }

    fn skolemization(&mut self, index: usize, inference: &Inference<'a>) -> Outcome<Judgement> {
        let (premises, conclusion) = (self.premises(index, inference)?, self.forms[index].closed);
        let ([parent], &[premise]) = (&inference.parents[..], &premises[..]) else {
            return self.may_follow(&premises, conclusion);
        };
        let parent = Some(&self.steps[parent.index]).filter(|_| !parent.negated);
        let listed = parent.and_then(|parent| self.listed_terms(parent, &inference.skolem_terms));
        if let (Some(parent), Some(bindings)) = (parent, listed) {
            let Checker { bank, signature, budget, .. } = &mut self.checker;
            // As stated, since half a definition has existential variables and the whole has none.
            let premise = close(bank, parent.formula);
            let result = signature.skolemize(
                bank,
                Cited { formula: premise, bindings: &bindings },
                budget,
            )?;
            let result = close(bank, result);
            return self.must_follow(&[result], conclusion);
        }
        self.guess_skolemization(premise, conclusion)
    }

    /// The terms that the step lists, over the variables of its parent's closed form.
    fn listed_terms(
        &mut self,
        parent: &Annotated,
        listed: &[Binding<'a>],
    ) -> Option<Vec<(Term, Term)>> {
        let mut variables = FxHashMap::default();
        for (variable, name) in &parent.variables {
            // A name that two binders have identifies neither.
            variables.entry(&**name).and_modify(|known| *known = None).or_insert(Some(*variable));
        }
        let mut bindings = Vec::new();
        for &(name, tree) in listed {
            let variable = (*variables.get(name)?)?;
            let sort = self.checker.bank.sort(variable);
            // The symbol for a variable that does not occur is in no formula, so it is not known.
            if self.functions.contains_key(&(&tree.name, tree.args.len())) {
                bindings.push((
                    variable,
                    self.term(tree, sort, &mut |_, name, _| *variables.get(name)?)?,
                ));
            }
        }
        Some(bindings).filter(|_| !listed.is_empty())
    }

    fn guess_skolemization(&mut self, premise: Formula, conclusion: Formula) -> Outcome<Judgement> {
        let [plain, target] = [self.canonical(premise)?, self.canonical(conclusion)?];
        let bank = &mut self.checker.bank;
        if bank.size(plain).max(bank.size(target)) > skolem::MAX_SIZE {
            return self.may_follow(&[premise], conclusion);
        }
        let [plain, target] = [plain, target].map(|formula| query::rectify(bank, formula));
        let mut candidates = vec![plain];
        if bank.size(plain) <= MINISCOPE_LIMIT {
            let scoped = miniscoped(bank, plain);
            candidates.extend(Some(query::rectify(bank, scoped)).filter(|&scoped| scoped != plain));
        }
        for formula in candidates {
            let Checker { bank, signature, budget, .. } = &mut self.checker;
            signature.mention(bank, premise);
            let bindings =
                skolem::guess(bank, formula, target, |bank, s| signature.is_new(bank, s));
            // The step's symbols are all noted afterwards, whichever attempt succeeds.
            let attempt =
                signature.clone().skolemize(bank, Cited { formula, bindings: &bindings }, budget);
            if let Ok(result) = attempt
                && let Ok(judgement @ (Judgement::Replayed | Judgement::Proved)) =
                    self.must_follow(&[result], conclusion)
            {
                return Ok(judgement);
            }
        }
        Ok(Judgement::Unconfirmed("it is no consequence, and no Skolemisation that was recognised"))
    }

    fn canonical(&mut self, formula: Formula) -> Result<Formula, Stop> {
        Normalizer::new(&mut self.checker.bank, self.checker.budget).canonical(formula)
    }

    fn must_follow(&mut self, premises: &[Formula], conclusion: Formula) -> Outcome<Judgement> {
        if let [premise] = *premises
            && self.canonical(premise)? == self.canonical(conclusion)?
        {
            return Ok(Judgement::Replayed);
        }
        // A prover may take long, so the deadline is looked at before each call.
        self.checker.budget.spend(crate::runtime::budget::TICKS_PER_UNIT)?;
        match (self.prover)(&query::problem(&self.checker.bank, premises, conclusion)) {
            Some(true) => Ok(Judgement::Proved),
            Some(false) => Err("it does not follow from its parents".into()),
            None => Ok(NO_PROOF),
        }
    }

    /// For a step that may be sound without being a consequence.
    fn may_follow(&mut self, premises: &[Formula], conclusion: Formula) -> Outcome<Judgement> {
        match self.must_follow(premises, conclusion) {
            Err(Failure::Invalid(_)) => Ok(Judgement::Unconfirmed("it is not a consequence")),
            outcome => outcome,
        }
    }
}

/// Miniscoping is cubic at worst, so larger formulas are not tried.
const MINISCOPE_LIMIT: u32 = 1500;

fn succeeded(outcome: Outcome) -> Result<bool, Stop> {
    match outcome {
        Err(Failure::Stopped(stop)) => Err(stop),
        outcome => Ok(outcome.is_ok()),
    }
}

fn variable_of(step: &Annotated, name: &str) -> Option<Term> {
    step.variables.iter().find(|variable| &*variable.1 == name).map(|variable| variable.0)
}

fn close(bank: &mut Bank, formula: Formula) -> Formula {
    bank.quantify(Head::Forall, &bank.free_variables(formula), formula)
}

fn strip(bank: &Bank, mut formula: Formula) -> Formula {
    while bank.head(formula) == Head::Forall {
        formula = bank.binder(formula).1;
    }
    formula
}

/// The predicates that only the premise has, each with a sign that it has there.
fn vanished(bank: &Bank, premise: Formula, conclusion: Formula) -> Box<[(Symbol, bool)]> {
    let signs = |formula| {
        let (mut pending, mut signs) = (vec![Signed::asserted(formula)], FxHashMap::default());
        while let Some(signed) = pending.pop() {
            if let (Shape::Atom, Head::Symbol(symbol)) =
                (signed.shape(bank), bank.head(signed.formula))
            {
                signs.insert(symbol, signed.positive);
            }
            pending.extend(signed.operands(bank));
        }
        signs
    };
    let kept = signs(conclusion);
    signs(premise).into_iter().filter(|(symbol, _)| !kept.contains_key(symbol)).collect()
}
