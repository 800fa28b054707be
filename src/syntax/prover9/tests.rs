//! What each piece of the notation means, in TPTP.

use crate::syntax::{ErrorKind, Printer, read_str};

/// The formulas of a file, as TPTP.
fn meaning(commands: &str, formulas: &str) -> String {
    let text = format!("{commands} formulas(sos). {formulas} end_of_list.");
    let problem = read_str(&text).unwrap_or_else(|error| panic!("{error} in {text}"));
    let printer = Printer::new(&problem.bank, false);
    let formulas = problem.inputs.iter().map(|input| printer.formula(input.formula).to_string());
    formulas.collect::<Vec<_>>().join(". ")
}

#[test]
fn the_standard_operators_group_as_the_manual_says() {
    for (ours, tptp) in [
        ("all x (P(x) -> Q(x)).", "! [X0] : ('P'(X0) => 'Q'(X0))"),
        ("all a p(a) & q(a).", "(! [X0] : p(X0) & q(a))"),
        ("all x exists y all z all a x = y.", "! [X0] : ? [X1] : ! [X2,X3] : X0 = X1"),
        ("p | q & -r | s <- t.", "(t => (p | (q & ~ r) | s))"),
        ("-a = b.", "'-'(a) = b"),
        ("-(a = b) <-> a!=b.", "(a != b <=> a != b)"),
        ("-a'' * b <= 0.", r"'<='('*'('-'('\''('\''(a))),b),'0')"),
        ("v v v = v.", "! [X0] : v(X0,X0) = X0"),
        ("|(=(a,b),--$F).", "(a = b | ~ ~ $false)"),
        ("p([a,b:x],[]).", "! [X0] : p('$cons'(a,'$cons'(b,X0)),'$nil')"),
        (r#"p("a", a, "a. %b")."#, r#"p('"a"',a,'a. %b')"#),
        ("%BEGIN p. \n END% q. % r.\r s.", "q. s"),
        ("¬∀x∃y(p(x)∧q∨r→¬x=y).", "~ ! [X0] : ? [X1] : (((p(X0) & q) | r) => X0 != X1)"),
        ("(p ⊕ q) ↔ a ≠ é.", "(~ (p <=> q) <=> a != 'é')"),
    ] {
        assert_eq!(meaning("", ours), tptp);
    }
}

#[test]
fn commands_that_change_the_meaning_are_obeyed_and_the_others_skipped() {
    for (commands, ours, tptp) in [
        ("set(prolog_style_variables).", "p(X,x).", "! [X0] : p(X0,x)"),
        ("op(400, infix_left, [*, -]).", "p(a*b- -c).", "p('-'('*'(a,b),'-'(c)))"),
        (r#"op(400, infix_right, "==>")."#, "p(a==>b==>c).", "p('==>'(a,'==>'(b,c)))"),
        ("op(700, infix, in). op(200, postfix, !).", "a! in b.", "in('!'(a),b)"),
        ("redeclare(negation, ~). redeclare(conjunction, AND).", "~p AND q.", "(~ p & q)"),
        ("list(distinct). [a,b]. end_of_list.", "", "a != b"),
        ("if(Mace4). set(arithmetic). end_if. if(Prover9). assign(a, -1). end_if.", "p.", "p"),
        ("lex([*,-]). list(weights). weight(_) = 3. end_of_list. clear(auto).", "p.", "p"),
        ("formulas(hints). q. end_of_list.", "p # answer(1).", "p"),
    ] {
        assert_eq!(meaning(commands, ours), tptp);
    }
}

#[test]
fn labels_are_names_and_a_goal_is_closed() {
    let text = r#"formulas(usable). p # label("A b"). q. end_of_list.
                  formulas(goals). r(x). s # label(last). end_of_list."#;
    let problem = read_str(text).unwrap();
    let names: Vec<_> = problem.inputs.iter().map(|input| &*input.name).collect();
    assert_eq!(names, ["'A b'", "assumption_2", "goal_1", "last"]);
    assert!(problem.bank.free_variables(problem.inputs[2].formula).is_empty());
    assert!(problem.warnings[0].message.contains("all the goals"));
}

#[test]
fn a_refusal_names_its_cause_and_place() {
    use ErrorKind::{Inappropriate, Semantic, Syntax};
    for (text, kind, column, words) in [
        ("formulas(sos). a*b*c = d.", Syntax, 19, "need brackets"),
        ("formulas(sos). p -> q -> r.", Syntax, 23, "need brackets"),
        ("formulas(sos). p(a - b).", Syntax, 20, "op(500"),
        ("formulas(sos). p q.", Syntax, 18, "found `q`"),
        ("formulas(sos). p. ", Syntax, 19, "end_of_list"),
        ("formulas(sos). wet -> p.", Semantic, 16, "is a variable"),
        ("formulas(sos). p(a & b).", Semantic, 20, "a term is needed"),
        ("formulas(sos). p(\"a).", Syntax, 18, "not closed"),
        ("formulas(goal).", Semantic, 10, "`goals`"),
        ("set(arithmetic).", Inappropriate, 5, "built-in meaning"),
        ("set(prolog_style).", Semantic, 5, "did you mean"),
        ("op(0, infix, a).", Semantic, 4, "precedence"),
        ("clauses(sos). p. end_of_list. set(prolog_style_variables).", Semantic, 35, "before"),
        ("fof(a,axiom,p ∧ q).", Syntax, 15, "Prover9"),
        ("fof(a,axiom,p ⊕ q).", Syntax, 15, "Prover9"),
    ] {
        let error = read_str(text).err().expect(text);
        let found = (error.kind(), error.location().unwrap().column);
        assert!(found == (kind, column) && error.message().contains(words), "{text}: {error:?}");
    }
}

#[test]
fn deep_and_damaged_text_causes_no_panic() {
    let deep = format!("{}p(a{}).", "-".repeat(50_000), "'".repeat(50_000));
    assert!(read_str(&format!("formulas(sos). {deep} end_of_list.")).is_ok());
    let whole = r#"op(9,prefix,[~,"++"]). redeclare(true,T). if(a). end_if. list(distinct). [a,b].
        end_of_list. formulas(goals). ∀x all y (~[x:y]' = -(a,"b") | T) # label(c). end_of_list."#;
    assert!(read_str(whole).is_ok());
    let whole: Vec<char> = whole.chars().collect();
    let mut random = fastrand::Rng::with_seed(0);
    for _ in 0..3000 {
        let mut text = whole.clone();
        for _ in 0..random.usize(1..4) {
            text[random.usize(3..whole.len())] = whole[random.usize(..whole.len())];
        }
        let error = read_str(&String::from_iter(text)).err();
        assert!(error.is_none_or(|error| error.location().is_some()));
    }
}
