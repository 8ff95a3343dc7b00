"""Other programs read what we write: meshio the .vtu, Gmsh the .msh, cairo's formats by hand."""

import os
import struct
import xml.etree.ElementTree as ElementTree
import zlib

import gmsh
import meshio
import numpy as np
from suite import hjlab, run_all

SCENARIO = """
local function solve(mesh)
  return hj.solve(hj.stationary { H = "eikonal", boundary = 0 }, mesh, hj.method.best_approximation {})
end
local u = solve(hj.mesh.polygon {
  points = { { 0, 0 }, { 2, 0 }, { 2, 1 }, { 0, 1 } },
  holes = { { { 1.2, 0.3 }, { 1.7, 0.3 }, { 1.7, 0.7 }, { 1.2, 0.7 } } },
  size = 0.1,
})
local line = solve(hj.mesh.interval { cells = 4 })
for _, format in ipairs { "vtu", "msh", "csv", "png", "PDF" } do
  u:write("u." .. format)
  line:write("line." .. format)
end
u:plot("u.svg", { title = "</svg> & <b>", mesh = true })
u:plot("bare.png", { axes = false, colorbar = false, isolines = 0, colormap = "grey", width = 720 })
hj.mesh.box { to = { 1, 2, 3 }, cells = 2 }:write "cube.vtu"
"""


def table(name):
    return np.loadtxt(name, delimiter=",", skiprows=1)


def area(points, triangles):
    a, b, c = (points[triangles[:, k], :2] for k in range(3))
    return np.cross(b - a, c - a).sum() / 2


def test_meshio_reads_the_vtu():
    mesh, rows = meshio.read("u.vtu"), table("u.csv")
    assert np.array_equal(mesh.points[:, :2], rows[:, :2])
    assert np.array_equal(mesh.point_data["u"], rows[:, 2]) and rows[:, 2].max() > 0.4
    assert abs(area(mesh.points, mesh.cells_dict["triangle"]) - 1.8) < 1e-12


def test_meshio_reads_lines_and_hexahedra():
    line = meshio.read("line.vtu")
    assert np.allclose(line.point_data["u"], [0, 0.25, 0.5, 0.25, 0], rtol=0, atol=1e-13)
    assert len(line.cells_dict["line"]) == 4
    cube = meshio.read("cube.vtu")
    corners = cube.points[cube.cells_dict["hexahedron"]]
    order = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]] * 2) + [
        [0, 0, k // 4] for k in range(8)
    ]
    assert len(corners) == 8 and np.allclose(corners - corners[:, :1], order * [0.5, 1, 1.5])


def test_gmsh_reads_the_msh():
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.open("u.msh")
    rows = table("u.csv")
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = coordinates.reshape(-1, 3)[np.argsort(tags)]
    assert np.array_equal(points[:, :2], rows[:, :2])
    _, tags, values, _, _ = gmsh.view.getModelData(gmsh.view.getTags()[0], 0)
    assert np.array_equal(np.ravel(values)[np.argsort(tags)], rows[:, 2])
    triangles = gmsh.model.mesh.getElementsByType(2)[1].reshape(-1, 3).astype(int) - 1
    assert abs(area(points, triangles) - 1.8) < 1e-12
    names = [gmsh.model.getPhysicalName(*group) for group in gmsh.model.getPhysicalGroups()]
    assert names == ["outer", "hole1"]
    gmsh.finalize()


def grey_pixels(name):
    """The red channel of an 8-bit RGB PNG."""
    with open(name, "rb") as file:
        data = file.read()
    width, height = struct.unpack(">II", data[16:24])
    packed, place = b"", 8
    while place < len(data):
        length, kind = struct.unpack(">I4s", data[place : place + 8])
        packed += data[place + 8 : place + 8 + length] if kind == b"IDAT" else b""
        place += length + 12
    raw = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(height, -1)
    image = [[0] * (width + 1)]
    for line in raw:
        above, row = image[-1], [0]
        for k, byte in enumerate(line[1::3].tolist()):
            a, b, c = row[k], above[k + 1], above[k]
            paeth = min((a, b, c), key=lambda v, guess=a + b - c: abs(guess - v))
            row.append((byte + (0, a, b, (a + b) // 2, paeth)[line[0]]) % 256)
        image.append(row)
    return np.array(image)[1:, 1:]


def test_the_picture_shows_the_values_in_their_places():
    pixels, top = grey_pixels("bare.png"), table("u.csv")[:, 2].max()
    rows, columns = np.nonzero(pixels < 128)
    left, right, upper, lower = columns.min(), columns.max(), rows.min(), rows.max()
    assert pixels.shape[1] == 720 and abs((right - left) / (lower - upper) - 2) < 0.02

    def shade(x, y):
        return pixels[round(lower + y * (upper - lower)), round(left + x / 2 * (right - left))]

    for x, y, value in [(0.1, 0.5, 0.1), (0.6, 0.25, 0.25), (0.6, 0.65, 0.35), (1.45, 0.95, 0.05)]:
        assert abs(shade(x, y) - (48 + 200 * value / top)) < 5, (x, y, shade(x, y))
    assert shade(1.45, 0.5) == 255


def test_vector_figures_are_well_formed():
    root = ElementTree.parse("u.svg").getroot()
    tags = {element.tag.split("}")[1] for element in root.iter()}
    assert {"image", "path"} <= tags and "b" not in tags
    for name in ["u.PDF", "line.PDF"]:
        with open(name, "rb") as file:
            data = file.read()
        assert data.startswith(b"%PDF") and data.rstrip().endswith(b"%%EOF")


os.environ["HOME"] = os.getcwd()  # Gmsh leaves its preferences there
hjlab(SCENARIO)
run_all(globals())
