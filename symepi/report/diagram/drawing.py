class FlowDiagram:
    is_legible = False
    caption = ""

    def __init__(self, model):
        pass
