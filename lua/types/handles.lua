---@meta
--- The userdata of the binding.

---@class hjlab.Object
---@field kind string
---@field name string
---@field label string
---@field has_exact boolean? of a problem

---@class hjlab.Mesh
---@field dim integer
---@field cells integer
---@field vertices integer
---@field measure number
---@field boundary_measure number
---@field h number
---@field groups string[]
---@field hanging integer nodes in the middle of an edge
---@field simplicial boolean made of segments or triangles
---@field refine fun(self: hjlab.Mesh, how: integer|{ cells: integer[] }|nil): hjlab.Mesh

---@class hjlab.Solution
---@field mesh hjlab.Mesh
---@field problem hjlab.Object
---@field nodes integer
---@field time number
---@field write fun(self: hjlab.Solution, file: string, options: table?): string
---@field stats table<string, any>
---@field error fun(self: hjlab.Solution, norm: string, exact: any): number
---@field estimate fun(self: hjlab.Solution, estimator: hjlab.Object): table<string, any>
