---@meta hjlab
--- The public module, for editors. `hjlab help KIND.NAME` gives the options of each constructor.
local hj = {}

---@alias hjlab.Data number|function|hjlab.Solution|hjlab.Object
---@alias hjlab.Boundary hjlab.Data|table<string, hjlab.Data>
---@alias hjlab.Constructors table<string, fun(options: table?): hjlab.Object>

---@type string
hj.version = ""

---@type table<"interval"|"box"|"polygon"|"gmsh"|string, fun(options: table?): hjlab.Mesh>
hj.mesh = {}

---@type hjlab.Constructors
hj.method = {}
---@type hjlab.Constructors
hj.hamiltonian = {}
---@type hjlab.Constructors
hj.functional = {}
---@type hjlab.Constructors
hj.minimizer = {}
---@type hjlab.Constructors
hj.estimator = {}
---@type hjlab.Constructors
hj.operator = {}
---@type hjlab.Constructors
hj.linear = {}
---@type hjlab.Constructors
hj.path = {}
---@type hjlab.Constructors
hj.transform = {}
---@type hjlab.Constructors
hj.problem = {}
---@type hjlab.Constructors
hj.refiner = {}
---@type hjlab.Constructors
hj.stepper = {}
---@type hjlab.Constructors
hj.flux = {}
---@type hjlab.Constructors
hj.limiter = {}
---@type hjlab.Constructors
hj.term = {}

---@generic T: table
---@param defaults T
---@return T
function hj.params(defaults) end

---@param fields { H: function|hjlab.Object, boundary: hjlab.Boundary?, sources: table?, exact: hjlab.Data? }
---@return hjlab.Object
function hj.stationary(fields) end

---@class hjlab.EvolutionFields
---@field H function|hjlab.Object
---@field initial hjlab.Data
---@field time number
---@field boundary hjlab.Boundary?
---@field exact hjlab.Data?

---@param fields hjlab.EvolutionFields
---@return hjlab.Object
function hj.evolution(fields) end

---@param fields { det: hjlab.Data, boundary: hjlab.Boundary, exact: hjlab.Data? }
---@return hjlab.Object
function hj.monge_ampere(fields) end

---@class hjlab.GridOptions
---@field file string
---@field from number[]?
---@field to number[]?
---@field layout "auto"|"yx"|"xy"|"points"?
---@field columns (string|integer)[]|string|integer?
---@field row_labels "auto"|"none"|"names"|"positions"?
---@field column_labels "auto"|"none"|"names"|"positions"?
---@field decimal "auto"|"."|","?
---@field skip integer?

---@param options hjlab.GridOptions
---@return hjlab.Object
function hj.grid(options) end

---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@param method hjlab.Object
---@param snapshots { times: integer|number[]|nil, snapshot: fun(u: hjlab.Solution) }?
---@return hjlab.Solution
function hj.solve(problem, mesh, method, snapshots) end

---@param file string
---@param options { problem: hjlab.Object? }?
---@return hjlab.Solution
function hj.load(file, options) end

---@param file string
---@return fun(u: hjlab.Solution): string
function hj.series(file) end

---@param problem hjlab.Object
---@param mesh hjlab.Mesh
---@param method hjlab.Object
---@param options { estimator: any, tolerance: number?, max_dofs: number?, bulk: number?, each: function? }?
---@return hjlab.Solution
---@return hjlab.Study
function hj.adapt(problem, mesh, method, options) end

---@param options { problem: any, meshes: hjlab.Mesh[], methods: any[], parameters: table?, norms: string[]? }
---@return hjlab.Study
function hj.study(options) end

---@param items { title: string?, [integer]: any }?
---@return hjlab.Report
function hj.report(items) end

---@param kind "stepper"|"flux"|"limiter"|"term"|"method"|"minimizer"|"estimator"
---@param body function|{ a: number[][], b: number[], c: number[]? }
---@param options table?
---@return hjlab.Object
function hj.define(kind, body, options) end

---@param source integer|number[]|hjlab.Array|hjlab.Solution
---@param value number?
---@return hjlab.Array
function hj.array(source, value) end

---@param mesh hjlab.Mesh
---@param values hjlab.Array|number[]
---@param options { time: number?, basis: string?, degree: integer?, order: integer? }?
---@return hjlab.Solution
function hj.field(mesh, values, options) end

return hj
