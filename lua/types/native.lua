---@meta hjlab.native
--- The C half of the module, for the Lua half alone. It is not public.
local native = {}

---@class hjlab.Option
---@field name string
---@field type string
---@field doc string
---@field preset string?
---@field allows string?
---@field depth integer
---@field required boolean?

---@type string
native.version = ""

---@param kind string
---@param name string
---@return fun(options: table?): userdata
function native.constructor(kind, name) end

---@param kind string
---@param name string
---@return string doc
---@return hjlab.Option[]
function native.describe(kind, name) end

---@param kind string? nil to list the kinds
---@return string[]
function native.list(kind) end

---@param problem userdata
---@param mesh userdata
---@param method userdata
---@param snapshots table?
---@return userdata
function native.solve(problem, mesh, method, snapshots) end

--- Whether any solve so far failed to converge.
---@return boolean
function native.unconverged() end

--- Warn, and make the command exit as after a solve that did not converge.
---@param text string
function native.fail_to_converge(text) end

---@alias hjlab.Definer fun(definition: table): hjlab.Object

---@type hjlab.Definer
native.define_estimator = nil
---@type hjlab.Definer
native.define_flux = nil
---@type hjlab.Definer
native.define_limiter = nil
---@type hjlab.Definer
native.define_method = nil
---@type hjlab.Definer
native.define_minimizer = nil
---@type hjlab.Definer
native.define_stepper = nil
---@type hjlab.Definer
native.define_term = nil

---@param source integer|number[]|hjlab.Array|hjlab.Solution
---@param value number?
---@return hjlab.Array
function native.array(source, value) end

---@param mesh hjlab.Mesh
---@param values hjlab.Array|number[]
---@param basis string
---@param degree integer
---@param order integer
---@param time number
---@return hjlab.Solution
function native.field(mesh, values, basis, degree, order, time) end

---@param u hjlab.Solution
---@param time number
---@return hjlab.Solution
function native.field_at_time(u, time) end

--- H at the point for which a piece is being called, with other slopes.
---@param numbers number[]
---@param slopes number[]
---@return number
function native.hamiltonian_here(numbers, slopes) end

---@param f function
---@return function?
function native.evaluator_function(f) end

---@param problem hjlab.Object
---@param members table
---@return hjlab.Object
function native.problem_with_members(problem, members) end

---@class hjlab.Plan
---@field estimator string?
---@field estimator_settings table?
---@field method_settings table?
---@field start_option string?
---@field shortfall string?
---@field needs_bound boolean
---@field takes_hanging_nodes boolean
---@field keeps_mesh boolean

--- The plan for the first level of hj.adapt; or with the last four arguments, for the next.
---@param problem hjlab.Object
---@param method hjlab.Object
---@param tolerance number
---@param u hjlab.Solution?
---@param stats table?
---@param estimator hjlab.Object?
---@param estimate table?
---@return hjlab.Plan
function native.plan(problem, method, tolerance, u, stats, estimator, estimate) end

---@param method hjlab.Object
---@param mesh hjlab.Mesh
---@return integer? nil if the method does not say
function native.unknowns(method, mesh) end

--- Write a file as the writers do: whole or not at all, making its folders.
---@param path string
---@param text string
---@return string path
function native.write_text(path, text) end

--- The name of the status, if this is the latest error of the library.
---@param problem any
---@return string?
function native.status_of(problem) end

--- For the trials: calls of the interfaces that a scenario cannot reach.
---@return table<string, function>
function native.trial_calls() end

--- A saved file: its solution, if it has one, and its statistics.
---@param path string
---@param problem hjlab.Object?
---@return hjlab.Solution?
---@return table
function native.load(path, problem) end

--- Save statistics alone, from this rank.
---@param path string
---@param statistics table<string, number|boolean|number[]>
function native.save(path, statistics) end

--- Per member of the problem, a number that depends on it, and the scale of that number.
---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@param with_exact boolean?
---@return table<string, number[]>
function native.signature(problem, mesh, with_exact) end

--- The lists of all ranks, one after the other. All call it together.
---@param own number[]
---@return number[]
function native.gather(own) end

--- Rank 0's text. All call it together.
---@param text string
---@return string
function native.share(text) end

--- Whether there are other ranks, and they come to the same call. They do not while this one works alone, or
--- calls a function point by point.
---@return boolean
function native.in_step() end

--- The number of solves since math.randomseed, from which random data is seeded.
---@param count integer? to set it
---@return integer before
function native.solves(count) end

---@return integer rank from 0
---@return integer ranks
function native.rank() end

---@param alone boolean
---@return boolean before
function native.alone(alone) end

--- Empty if there is no such folder.
---@param path string
---@return string[]
function native.list_folder(path) end

--- The same function, but the tracer takes it for one written in C.
---@generic F: function
---@param f F
---@return F
function native.opaque(f) end

---@param text string
function native.note(text) end

---@param text string
function native.warn(text) end

--- Whether the library has been asked to stop.
---@return boolean
function native.interrupted() end

---@return number
function native.seconds() end

--- The end of a message about a mistyped word: the nearest name, and all of them.
---@param word string
---@param names string[]
---@return string
function native.suggest(word, names) end

---@param path string
---@return boolean
function native.exists(path) end

---@param path string
---@return integer? bytes nil unless it leads to a regular file
function native.file_size(path) end

---@param folder string
function native.add_plugin_folder(folder) end

---@param count integer
function native.set_threads(count) end

return native
