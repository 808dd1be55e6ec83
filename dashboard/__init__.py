"""The Dash app and the HTTP routes. Installed as ``tonalgraph.dashboard``."""
