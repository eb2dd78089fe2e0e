import pytest


@pytest.fixture(autouse=True)
def unpainted_charts(request, monkeypatch):
    """Charts are laid out, but only a test marked `pixels` waits for them to be painted."""
    if not request.node.get_closest_marker("pixels"):
        paint = "matplotlib.backends.backend_agg.FigureCanvasAgg.print_png"
        monkeypatch.setattr(paint, lambda canvas, file, **_: file.write(b"\x89PNG unpainted"))
