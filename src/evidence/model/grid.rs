//! A model as people read it: constants, operation tables and relations in aligned grids.

use super::diagram::DiagramNode;
use super::print::element_names;
use super::{Model, Table};
use crate::logic::{Declaration, Problem, Sort, SymbolKind};
use crate::runtime::deep;

/// A symbol whose last argument has more values than this is shown as a list of cases.
const MAX_COLUMNS: u32 = 32;

type Rows = Vec<Vec<String>>;

/// The checked model as plain text, in paragraphs.
pub fn grids(problem: &Problem, model: &Model) -> String {
    let bank = &*problem.bank;
    // Elements are numbers, unless those could be taken for the problem's own numerals.
    let is_numeral = |name: &str| name.starts_with(|first: char| first.is_ascii_digit());
    let mark = if bank.symbols().any(|s| is_numeral(&bank.declaration(s).name)) { "#" } else { "" };
    let mut names = element_names(bank, model, |_, element| format!("{mark}{element}"));
    names[Sort::BOOL.index()] = vec![".".into(), "T".into()];
    let domains = (1..bank.sort_count()).map(|sort| {
        format!("{} = {{{}}}\n", bank.sort_name(Sort::new(sort)), names[sort].join(", "))
    });
    let mut paragraphs = vec![domains.collect::<String>(), String::new()];
    for symbol in bank.symbols().filter(|&s| bank.declaration(s).kind != SymbolKind::Distinct) {
        let declaration = bank.declaration(symbol);
        let sizes = model.sizes_of(&declaration.args);
        let table = model.tables[symbol.index()].compiled(&sizes);
        let view = View { symbol: declaration, table, names: &names };
        match sizes[..] {
            [] => paragraphs[1] += &view.constant(),
            [columns] if columns <= MAX_COLUMNS => paragraphs.push(view.grid(None)),
            [rows, columns] if rows.max(columns) <= MAX_COLUMNS => {
                paragraphs.push(view.grid(Some(rows)));
            }
            _ => paragraphs.push(view.list()),
        }
    }
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs.join("\n")
}

struct View<'a> {
    symbol: &'a Declaration,
    table: Table,
    names: &'a [Vec<String>],
}

impl View<'_> {
    fn name(&self, sort: Sort, element: u32) -> String {
        self.names[sort.index()][element as usize].clone()
    }

    fn value_in_words(&self, value: u32) -> String {
        match self.symbol.result {
            Sort::BOOL => (value == 1).to_string(),
            sort => self.name(sort, value),
        }
    }

    fn constant(&self) -> String {
        format!("{} = {}\n", self.symbol.name, self.value_in_words(self.table.get(&[])))
    }

    /// A column for each value of the last argument, and a row for each value of any other.
    fn grid(&self, height: Option<u32>) -> String {
        let columns = &self.names[self.symbol.args[self.symbol.arity() - 1].index()];
        let mut rows = vec![[&[self.symbol.name.to_string()], &columns[..]].concat()];
        for row in 0..height.unwrap_or(1) {
            let label = height.map_or(String::new(), |_| self.name(self.symbol.args[0], row));
            let cells = (0..columns.len() as u32).map(|column| {
                let args = &[row, column][2 - self.symbol.arity()..];
                self.name(self.symbol.result, self.table.get(args))
            });
            rows.push([label].into_iter().chain(cells).collect());
        }
        let width = |cell: &String| cell.chars().count();
        let left = rows.iter().map(|row| width(&row[0])).max().unwrap_or(0);
        let cell = rows.iter().flat_map(|row| &row[1..]).map(width).max().unwrap_or(0);
        let line = |row: &Vec<String>| {
            let cells: String = row[1..].iter().map(|text| padded(text, cell + 1)).collect();
            format!("{} |{cells}\n", padded(&row[0], left))
        };
        let mut lines: Vec<_> = rows.iter().map(line).collect();
        let rule = "-".repeat(columns.len() * (cell + 1));
        lines.insert(1, format!("{}+{rule}\n", "-".repeat(left + 1)));
        lines.concat()
    }

    /// One line for each case. The first that matches applies, and `_` matches anything.
    fn list(&self) -> String {
        let mut rows = Rows::new();
        self.add_cases(self.table.root, &mut vec!["_".into(); self.symbol.arity()], &mut rows);
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..self.symbol.arity()).filter_map(width).collect();
        let line = |row: &Vec<String>| {
            let args: Vec<_> = row.iter().zip(&widths).map(|(arg, &w)| padded(arg, w)).collect();
            format!("{}({}) = {}\n", self.symbol.name, args.join(", "), row[widths.len()])
        };
        rows.iter().map(line).collect()
    }

    fn add_cases(&self, node: DiagramNode, pattern: &mut [String], rows: &mut Rows) {
        let Some(branch) = self.table.diagrams.get(node) else {
            let value = node.value().map(|value| self.value_in_words(value));
            return rows.push(pattern.iter().cloned().chain(value).collect());
        };
        let position = branch.level as usize;
        for (values, child) in self.table.diagrams.cases(branch) {
            let names =
                values.into_iter().map(|value| self.name(self.symbol.args[position], value));
            pattern[position] = names.collect::<Vec<_>>().join("|");
            deep(|| self.add_cases(child, pattern, rows));
        }
        pattern[position] = "_".into();
        deep(|| self.add_cases(branch.default, pattern, rows));
    }
}

fn padded(text: &str, width: usize) -> String {
    " ".repeat(width - text.chars().count()) + text
}
