"""pysmt_client.py PROVER: drive the prover with pySMT's generic solver."""

import sys
import unittest
from fractions import Fraction

from pysmt import logics
from pysmt import shortcuts as smt
from pysmt.typing import BOOL, INT, REAL, ArrayType, FunctionType, Type

COMMAND = [sys.argv[1], "--lang", "smt2"]


class GenericSolver(unittest.TestCase):
    def start(self, logic):
        smt.reset_env().factory.add_generic_solver("prover", COMMAND, [logic])
        solver = smt.Solver(name="prover", logic=logic, random_seed=7)
        self.addCleanup(solver.solver.wait)
        self.addCleanup(solver.exit)
        return solver

    def test_an_integer_model_solves_the_puzzle(self):
        solver = self.start(logics.QF_LIA)
        digits = {letter: smt.Symbol(letter, INT) for letter in "SENDMORY"}

        def number(word):
            places = enumerate(reversed(word))
            return smt.Plus(smt.Times(smt.Int(10**place), digits[letter]) for place, letter in places)

        for letter, digit in digits.items():
            solver.add_assertion(smt.And(smt.GE(digit, smt.Int(int(letter in "SM"))), smt.LE(digit, smt.Int(9))))
        solver.add_assertion(smt.AllDifferent(digits.values()))
        solver.add_assertion(smt.Equals(smt.Plus(number("SEND"), number("MORE")), number("MONEY")))
        self.assertTrue(solver.solve())
        self.assertEqual(solver.get_model().get_py_value(number("MONEY")), 10652)

    def test_a_real_value_is_exact(self):
        solver = self.start(logics.QF_LRA)
        x = smt.Symbol("x", REAL)
        solver.add_assertion(smt.Equals(smt.Times(smt.Real(3), x), smt.Real(Fraction(-1, 2))))
        self.assertTrue(solver.solve())
        self.assertEqual(solver.get_py_value(x), Fraction(-1, 6))

    def test_scopes_and_a_reset_take_assertions_back(self):
        solver = self.start(logics.QF_UF)
        thing = Type("Thing")
        a, b, f = smt.Symbol("a", thing), smt.Symbol("b", thing), smt.Symbol("f", FunctionType(BOOL, [thing]))
        solver.add_assertion(smt.Equals(a, b))
        self.assertTrue(solver.is_valid(smt.Iff(smt.Function(f, [a]), smt.Function(f, [b]))))
        self.assertFalse(solver.is_valid(smt.Function(f, [a])))
        solver.reset_assertions()
        solver.add_assertion(smt.Not(smt.Equals(a, b)))
        self.assertTrue(solver.solve())

    def test_an_array_value_has_what_was_stored(self):
        solver = self.start(logics.QF_AUFLIA)
        a, b = (smt.Symbol(name, ArrayType(INT, INT)) for name in "ab")
        solver.add_assertion(smt.Equals(b, smt.Store(a, smt.Int(1), smt.Int(-5))))
        self.assertTrue(solver.is_unsat(smt.GT(smt.Select(b, smt.Int(1)), smt.Int(0))))
        self.assertTrue(solver.solve())
        self.assertEqual(smt.Select(solver.get_value(b), smt.Int(1)).simplify(), smt.Int(-5))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
