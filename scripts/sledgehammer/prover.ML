(* Registers this prover with Sledgehammer, as "prover". See docs/clients.md. *)

local
  open ATP_Problem

  val tf0 = (TFF (Monomorphic, Without_FOOL), "mono_native")
  val tf1 = (TFF (Polymorphic, Without_FOOL), "poly_native")
  val txf = (TFF (Monomorphic, With_FOOL {with_ite = true, with_let = true}), "mono_native_fool")

  val lifting = ATP_Problem_Generate.liftingN
  val combinators = ATP_Problem_Generate.combsN

  fun slice (facts, (format, encoding), lambdas) =
    ((2, false, false, facts, "mesh"), (format, encoding, lambdas, false, ""))

  fun command_line _ _ _ time problem =
    [File.bash_path problem ^ " " ^ string_of_int (Int.max (1, Real.ceil (Time.toReal time)))]

  fun statuses failure = map (fn word => (failure, "SZS status " ^ word))

  val config : Sledgehammer_ATP_Systems.atp_config =
    {exec = (["PROVER_SLEDGEHAMMER"], ["prover-sledgehammer"]),
     arguments = command_line,
     proof_delims = [("% SZS output start Proof", "% SZS output end Proof")],
     known_failures =
       statuses ATP_Proof.Unprovable ["CounterSatisfiable", "Satisfiable"] @
       statuses ATP_Proof.GaveUp ["GaveUp"] @
       statuses ATP_Proof.TimedOut ["Timeout"] @
       statuses ATP_Proof.OutOfResources ["MemoryOut", "ResourceOut"] @
       statuses ATP_Proof.Inappropriate ["Inappropriate"] @
       statuses ATP_Proof.MalformedInput ["SyntaxError", "SemanticError", "TypeError"] @
       statuses ATP_Proof.Interrupted ["User"],
     (* Several conjectures would all have to be proved. *)
     prem_role = Hypothesis,
     generate_isabelle_info = false,
     good_slices = K (map slice
       [(512, tf0, lifting), (128, txf, lifting), (256, tf1, lifting), (2048, tf0, combinators),
        (32, tf0, combinators)]),
     good_max_mono_iters = Sledgehammer_ATP_Systems.default_max_mono_iters,
     good_max_new_mono_instances = Sledgehammer_ATP_Systems.default_max_new_mono_instances}
in

val _ = Theory.setup (Sledgehammer_ATP_Systems.add_atp ("prover", K config))

end
