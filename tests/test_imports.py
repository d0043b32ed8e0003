"""lint-imports keeps the layers in order. This keeps the modules within a layer from importing in a circle."""

from graphlib import TopologicalSorter

import grimp


def test_no_module_imports_itself_through_others():
    graph = grimp.build_graph("reportgen", exclude_type_checking_imports=False, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # Its CycleError names the modules of a circle.
    assert order.index("reportgen.render.drawing.canvas") < order.index("reportgen.render.drawing.chart")
