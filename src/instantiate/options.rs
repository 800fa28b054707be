//! The options of the instantiation engine.

choice! {
    pub enum Choice {
        First = "first",
        Negative = "negative",
        Positive = "positive",
        Oldest = "oldest",
    }
}

choice! {
    pub enum Relevancy {
        /// One true literal of each clause.
        Justifying = "justifying",
        /// Every literal of a clause that has a value.
        Assigned = "assigned",
    }
}

choice! {
    pub enum Propagation {
        Off = "off",
        Equations = "equations",
        Positive = "positive",
        Literals = "literals",
    }
}

choice! {
    pub enum Triggers {
        Minimal = "minimal",
        Maximal = "maximal",
        /// All terms of the clause together, so that an instance makes no new term.
        Local = "local",
    }
}

choice! {
    pub enum Multi {
        /// Only for a clause without a single trigger.
        Needed = "needed",
        Also = "also",
        Instead = "instead",
    }
}

choice! {
    pub enum TupleOrder {
        /// By the latest term, then lexicographically.
        Max = "max",
        /// By the sum of the terms' positions.
        Sum = "sum",
    }
}

choice! {
    pub enum TermOrder {
        Age = "age",
        /// Nearest to the goal first.
        Cost = "cost",
    }
}

choice! {
    pub enum Domain {
        /// The terms at the argument positions that a variable fills.
        Relevant = "relevant",
        /// The terms of a variable's inferred sort.
        Inferred = "inferred",
        Declared = "declared",
    }
}

options! {
    pub struct Options {
        /// Whether the seed shuffles the clauses.
        shuffle: bool = false, prior "on off";
        /// Which open literal of an unsatisfied clause is decided.
        choose: Choice = Choice::Negative, prior "first negative negative positive oldest";
        /// Backjumps in a round before activities take over the decisions; 0 always uses them.
        patience: u32 = 100, prior "0 20 100 100 1000", range 0..=1_000_000;
        /// Which literals the strategies see.
        relevancy: Relevancy = Relevancy::Justifying, prior "justifying justifying assigned";
        /// Rounds after which an instance whose triggers are gone is forgotten; 0 never forgets.
        forget: u32 = 2, prior "0 1 2 8", range 0..=1_000_000;
        /// Instances that a strategy may add in a round, at the least.
        batch: u32 = 30, prior "10 50 50 200 1000", range 1..=1_000_000;
        /// Further instances in a round, as a percentage of those on the agenda.
        growth: u32 = 12, prior "5 10 20 20 50", range 0..=1000;
        /// The least by which an instance is dearer than the terms that it is made from.
        step_cost: u32 = 2, prior "1 2 4", range 1..=1000;
        /// The cost of an atom that is only guessed to be true.
        guess_cost: u32 = 6, prior "0 2 4 8 16", range 0..=1000;
        /// The cost of an atom that is only guessed to be false.
        denial_cost: u32 = 6, prior "0 2 4 8 16", range 0..=1000;
        /// The cost of an instance from `u` or `m`.
        enumeration_cost: u32 = 4, prior "0 4 8 16", range 0..=1000;
        /// The percentage of the way to the costs that `e` has reached that those of `u` are raised.
        lag: u32 = 50, prior "0 50 100", range 0..=100;
        /// The cost of an input term for each step of its distance from the goal.
        goal_cost: u32 = 8, prior "0 2 4 4 8 16", range 0..=1000;
        /// The cost of an instance for each step of its clause's distance from the goal.
        distance_cost: u32 = 4, prior "0 0 1 1 2 4", range 0..=1000;
        /// The cost of an instance for each new term.
        term_cost: u32 = 3, prior "0 1 2 2 4 8", range 0..=1000;
        /// The cost of an instance for each open literal but the first.
        literal_cost: u32 = 1, prior "0 1 2 2 4 8", range 0..=1000;
        /// The percentage of the cheaper matched terms' costs that is added to the dearest's.
        join_cost: u32 = 30, prior "0 25 50 100", range 0..=100;
        /// The cost of an instance from a multi-trigger.
        multi_cost: u32 = 2, prior "0 2 2 4 8", range 0..=1000;
        /// The cost of an instance from a trigger that loops.
        loop_cost: u32 = 4, prior "0 4 8 16", range 0..=1000;
        /// The cost of an instance for each doubling of the instances that its trigger has given.
        fatigue: u32 = 6, prior "0 1 2 4", range 0..=1000;
        /// How many instances a hundred matches count as, in tiring a trigger.
        match_load: u32 = 10, prior "0 10 100", range 0..=1000;
        /// The percentage of a trigger's usual cost for new terms and open literals by which its
        /// joins are put off.
        foresight: u32 = 100, prior "0 50 100", range 0..=100;
        /// The instances after which `e` first sits out a round; each stint is longer by half.
        stint: u32 = 100, prior "100 300 1000 10000", range 1..=1_000_000_000;
        /// The percentage of a round's limit that `e` fills whatever the cost.
        fill: u32 = 15, prior "0 25 100", range 0..=100;
        /// How many existing terms `m` tries to make each new term equal to.
        fold: u32 = 12, prior "0 4 12 32", range 0..=1000;
        /// By how much the costs of the instances of `e` may differ in a round.
        window: u32 = 16, prior "0 4 8 16 1000", range 0..=1_000_000;
        /// Whether ground terms that occur only in clauses with variables are matched.
        clause_terms: bool = false, prior "on off";
        /// By how much an instance that `c` propagates may be dearer than those of `e`.
        reach: u32 = 8, prior "0 8 1000", range 0..=1_000_000;
        /// The cost of an instance from a multi-trigger, if its clause has a single trigger.
        spare_cost: u32 = 16, prior "0 8 16", range 0..=1000;
        /// The cost of an instance from a multi-trigger whose terms share no variable.
        product_cost: u32 = 8, prior "0 4 16", range 0..=1000;
        /// Which literals `c` may propagate.
        propagate: Propagation = Propagation::Positive, prior "off equations positive literals";
        /// The percentage of the work that `c` may use.
        conflict_share: u32 = 15, prior "10 25 25 50 80", range 0..=100;
        /// Which terms are triggers.
        triggers: Triggers = Triggers::Minimal, prior "minimal minimal minimal maximal maximal local";
        /// When multi-triggers are used.
        multi: Multi = Multi::Also, prior "needed needed also also instead";
        /// The most multi-triggers of a clause.
        multi_triggers: u32 = 3, prior "1 2 3 3 8", range 0..=64;
        /// Whether only the single triggers with the rarest symbol are kept.
        rare: bool = false, prior "on off off";
        /// Whether triggers that loop are kept when there are others.
        loops: bool = false, prior "on off";
        /// Whether terms with Skolem functions are triggers when there are others.
        skolem_triggers: bool = false, prior "on off";
        /// Whether an equation of a clause is a trigger that matches disequalities.
        disequality_triggers: bool = false, prior "on on off";
        /// Whether the negative literals of a clause together are a trigger.
        forward: bool = false, prior "on off";
        /// Whether a clause that defines a name waits until the name is asserted.
        guards: bool = true, prior "on on off";
        /// Whether an equation that defines a function is only unfolded.
        one_way: bool = false, prior "on off off";
        /// The order of tuples in `u` and `m`.
        tuple_order: TupleOrder = TupleOrder::Max, prior "max sum";
        /// The order of terms in `u` and `m`.
        term_order: TermOrder = TermOrder::Cost, prior "age cost cost";
        /// The terms that `u` tries first for a variable.
        domain: Domain = Domain::Relevant, prior "relevant relevant inferred declared";
        /// The percentage of a round's limit that `u` may fill while `e` has work left.
        enumeration_share: u32 = 10, prior "10 25 50 100", range 1..=1000;
    }
}

impl Options {
    /// The least cost of a step with a clause at this distance from the goal.
    pub(super) fn step_from(&self, distance: u32) -> u32 {
        self.step_cost + self.distance_cost * distance
    }
}
