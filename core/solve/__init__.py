"""From a model to numbers: resolve it, compile it to modules, evaluate measures."""
