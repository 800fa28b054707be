//! What the annotation of a saved step claims.

use rustc_hash::FxHashMap;

use crate::syntax::Tree;

/// Vampire gives these rules no status, but their conclusions are not consequences.
const ONLY_EQUISATISFIABLE: [&str; 1] = ["consistent_polarity_flipping"];

pub enum Source<'a> {
    /// A formula of the problem, with its name there if that is given.
    Input(Option<&'a str>),
    /// With its kind, such as `definition`.
    Introduced(&'a str),
    Inference(Inference<'a>),
}

/// E nests inferences within one step. They are merged into one.
#[derive(Default)]
pub struct Inference<'a> {
    pub parents: Vec<Parent<'a>>,
    /// Whether the conclusion is not claimed to be a consequence of the parents.
    pub equisatisfiable: bool,
    pub lacks_status: bool,
    /// Whether it is a step of Vampire's clausifier.
    pub clausifies: bool,
    pub skolem_terms: Vec<Binding<'a>>,
}

pub struct Parent<'a> {
    pub index: usize,
    /// Whether it is the conjecture, and its negation is meant.
    pub negated: bool,
    pub bindings: Vec<Binding<'a>>,
}

/// The name of a variable, and a term.
pub type Binding<'a> = (&'a str, &'a Tree);

type Indexes<'a> = FxHashMap<&'a str, usize>;

impl<'a> Source<'a> {
    pub fn read(tree: Option<&'a Tree>, indexes: &Indexes) -> Result<Self, String> {
        let Some(tree) = tree else { return Ok(Self::Input(None)) };
        match (&*tree.name, &tree.args[..]) {
            ("file", [_, name]) if &*name.name != "unknown" => Ok(Self::Input(Some(&name.name))),
            ("file", [_, ..]) | ("unknown", []) => Ok(Self::Input(None)),
            ("introduced", [kind, ..]) => Ok(Self::Introduced(&kind.name)),
            _ => {
                let mut inference = Inference::default();
                inference.gather(tree, false, indexes)?;
                Ok(Self::Inference(inference))
            }
        }
    }

    pub fn parents(&self) -> &[Parent<'a>] {
        if let Self::Inference(inference) = self { &inference.parents } else { &[] }
    }
}

impl<'a> Inference<'a> {
    fn gather(&mut self, tree: &'a Tree, negated: bool, indexes: &Indexes) -> Result<(), String> {
        let (name, details) = match (&*tree.name, &tree.args[..]) {
            ("inference", [rule, info, parents]) => {
                let status = info.args.iter().find(|note| &*note.name == "status");
                let status = status.and_then(|note| note.args.first()).map(|word| &*word.name);
                self.equisatisfiable |= !matches!(status, None | Some("thm" | "cth" | "eqv"))
                    || ONLY_EQUISATISFIABLE.contains(&&*rule.name);
                self.lacks_status |= status.is_none();
                self.clausifies |= &*rule.name == "cnf_transformation";
                self.skolem_terms.extend(info.args.iter().filter_map(binding));
                let negated = negated || status == Some("cth");
                return (parents.args.iter()).try_for_each(|parent| {
                    crate::runtime::deep(|| self.gather(parent, negated, indexes))
                });
            }
            ("theory", [_, ..]) => return Ok(()),
            (":", [parent, details]) => (&*parent.name, &details.args[..]),
            (name, []) => (name, &[][..]),
            _ => return Err("its source is not one that TSTP has".into()),
        };
        let index = *indexes.get(name).ok_or_else(|| format!("its parent {name} is missing"))?;
        let bindings = details.iter().filter_map(binding).collect();
        self.parents.push(Parent { index, negated, bindings });
        Ok(())
    }
}

/// Reads `skolemize(X,t)` or `bind(X,t)`, where `t` may stand within `$fot`.
fn binding(note: &Tree) -> Option<Binding<'_>> {
    let ("skolemize" | "bind", [variable, term]) = (&*note.name, &note.args[..]) else {
        return None;
    };
    Some((&variable.name, if &*term.name == "$fot" { term.args.first()? } else { term }))
}
