//! Operations on decision diagrams: connectives, composition and quantification.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::diagram::{Branch, DiagramNode, Diagrams, Edges};
use crate::runtime::budget::{Budget, Stop};
use crate::runtime::deep;

/// The selector, the default and the cases of one call of [`Diagrams::select`].
type Choice = SmallVec<[DiagramNode; 6]>;

/// A variable with more values than this is never expanded into all of them.
const LARGE_DOMAIN: u32 = 16;

/// The value of a partial function where it has none.
const UNDEFINED: u32 = u32::MAX >> 1;

impl Diagrams {
    /// The function that is the case for the selector's value where there is one, else `default`.
    /// Every connective, and the application of a table, is an instance of this.
    pub fn select(
        &mut self,
        selector: DiagramNode,
        cases: &[(u32, DiagramNode)],
        default: DiagramNode,
        budget: &mut Budget,
    ) -> Result<DiagramNode, Stop> {
        match self.as_variable(selector).filter(|variable| variable.size > LARGE_DOMAIN) {
            Some(variable) => self.select_by_variable(variable, cases, default, budget),
            None => self.select_by_diagram(selector, cases, default, budget),
        }
    }

    /// Takes time for each case, and none for the variable's other values.
    fn select_by_variable(
        &mut self,
        Branch { level, size, .. }: Branch,
        cases: &[(u32, DiagramNode)],
        default: DiagramNode,
        budget: &mut Budget,
    ) -> Result<DiagramNode, Stop> {
        budget.spend(10 + 3 * cases.len() as u64)?;
        let cases: Edges = cases.iter().copied().filter(|case| case.0 < size).collect();
        let is_below = |node| self.get(node).is_none_or(|branch| branch.level > level);
        if is_below(default) && cases.iter().all(|case| is_below(case.1)) {
            return Ok(self.branch(level, size, default, cases));
        }
        // Each part is one case, and neutral elsewhere. A constant default keeps the parts sparse.
        let (mut parts, neutral) = (Vec::new(), default.value().unwrap_or(UNDEFINED));
        for (value, case) in cases {
            let edge = Edges::from_slice(&[(value, DiagramNode::TRUE)]);
            let test = self.branch(level, size, DiagramNode::FALSE, edge);
            parts.push(self.select(test, &[(0, DiagramNode::leaf(neutral))], case, budget)?);
        }
        parts.push(default);
        self.first_other_than(neutral, parts, budget)
    }

    /// Pointwise, the first of the functions whose value is not `neutral`, or else the last. For a
    /// truth value, that is their conjunction or disjunction. Neighbours are joined in rounds, as
    /// joining them one by one would copy the growing result each time.
    pub fn first_other_than(
        &mut self,
        neutral: u32,
        mut parts: Vec<DiagramNode>,
        budget: &mut Budget,
    ) -> Result<DiagramNode, Stop> {
        while parts.len() > 1 {
            let join = |pair: &[DiagramNode]| match *pair {
                [first, second] => {
                    self.select_by_diagram(first, &[(neutral, second)], first, budget)
                }
                _ => Ok(pair[0]),
            };
            parts = parts.chunks(2).map(join).collect::<Result<_, _>>()?;
        }
        Ok(parts[0])
    }

    fn select_by_diagram(
        &mut self,
        selector: DiagramNode,
        cases: &[(u32, DiagramNode)],
        default: DiagramNode,
        budget: &mut Budget,
    ) -> Result<DiagramNode, Stop> {
        let choice = [selector, default].into_iter().chain(cases.iter().map(|case| case.1));
        self.choose(choice.collect(), cases, &mut FxHashMap::default(), budget)
    }

    fn choose(
        &mut self,
        choice: Choice,
        cases: &[(u32, DiagramNode)],
        done: &mut FxHashMap<Choice, DiagramNode>,
        budget: &mut Budget,
    ) -> Result<DiagramNode, Stop> {
        let chosen = |value| cases.binary_search_by_key(&value, |case| case.0).map_or(1, |i| i + 2);
        if let Some(value) = choice[0].value() {
            return Ok(choice[chosen(value)]);
        }
        if choice[2..].iter().all(|&case| case == choice[1]) {
            return Ok(choice[1]);
        }
        if let Some(&node) = done.get(&choice) {
            return Ok(node);
        }
        let branches = || choice.iter().filter_map(|&node| self.get(node));
        let Branch { level, size, .. } =
            branches().min_by_key(|branch| branch.level).expect("the selector is a branch");
        // Where the selector's default settles the result, the others' edges there do not matter.
        let tests_level = |node| self.get(node).is_some_and(|branch| branch.level == level);
        let selector = self.get(choice[0]).filter(|selector| selector.level == level);
        let settled = selector.and_then(|selector| selector.default.value());
        let is_settled = settled.is_some_and(|value| !tests_level(choice[chosen(value)]));
        let tops = branches().filter(|branch| branch.level == level);
        let tops = tops.take(if is_settled { 1 } else { usize::MAX });
        let mut edges: Edges = tops.flat_map(|branch| self.edges(branch)).copied().collect();
        budget.spend(10 + (choice.len() + 3 * edges.len()) as u64)?;
        edges.sort_unstable_by_key(|edge| edge.0);
        edges.dedup_by_key(|edge| edge.0);

        let mut below = |this: &mut Self, value| match this.child(choice[0], level, value).value() {
            Some(selected) => Ok(this.child(choice[chosen(selected)], level, value)),
            None => {
                budget.charge(choice.len() as u64);
                let choice = choice.iter().map(|&node| this.child(node, level, value)).collect();
                deep(|| this.choose(choice, cases, done, budget))
            }
        };
        for edge in &mut edges {
            edge.1 = below(self, edge.0)?;
        }
        let default = if edges.len() < size as usize { below(self, size)? } else { edges[0].1 };
        let node = self.branch(level, size, default, edges);
        done.insert(choice, node);
        Ok(node)
    }

    pub fn not(&mut self, operand: DiagramNode, budget: &mut Budget) -> Result<DiagramNode, Stop> {
        self.select(operand, &[(0, DiagramNode::TRUE)], DiagramNode::FALSE, budget)
    }

    pub fn and(
        &mut self,
        left: DiagramNode,
        right: DiagramNode,
        budget: &mut Budget,
    ) -> Result<DiagramNode, Stop> {
        let level = |node| self.get(node).map(|branch| branch.level);
        let (first, second) =
            if level(right) < level(left) { (right, left) } else { (left, right) };
        self.select(first, &[(0, DiagramNode::FALSE)], second, budget)
    }

    pub fn equal(
        &mut self,
        left: DiagramNode,
        right: DiagramNode,
        budget: &mut Budget,
    ) -> Result<DiagramNode, Stop> {
        if left == right {
            return Ok(DiagramNode::TRUE);
        }
        let (left, right) = if right.value().is_some() { (right, left) } else { (left, right) };
        let mut cases = Edges::new();
        for value in self.values(left) {
            let case = [(value, DiagramNode::TRUE)];
            cases.push((value, self.select(right, &case, DiagramNode::FALSE, budget)?));
        }
        self.select(left, &cases, DiagramNode::FALSE, budget)
    }

    /// Quantifies a relation existentially over its deepest level. A branch there is not constant,
    /// so it is true for some value.
    pub fn project(
        &mut self,
        node: DiagramNode,
        level: u32,
        done: &mut FxHashMap<DiagramNode, DiagramNode>,
    ) -> DiagramNode {
        let Some(branch) = self.get(node).filter(|branch| branch.deepest == level) else {
            return node;
        };
        if branch.level == level {
            return DiagramNode::TRUE;
        }
        if let Some(&result) = done.get(&node) {
            return result;
        }
        let mut edges = Edges::from_slice(self.edges(branch));
        for edge in &mut edges {
            edge.1 = deep(|| self.project(edge.1, level, done));
        }
        let default = deep(|| self.project(branch.default, level, done));
        let result = self.branch(branch.level, branch.size, default, edges);
        done.insert(node, result);
        result
    }
}
