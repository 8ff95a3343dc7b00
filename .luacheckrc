std = "lua54"
max_line_length = 120

-- A Hamiltonian must name all its parameters, whether it uses them or not.
files["scenarios"] = { unused_args = false }
files["tests"] = { unused_args = false, max_line_length = 140 }
files["lua/types"] = { unused_args = false }
