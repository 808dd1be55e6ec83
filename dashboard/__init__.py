"""The Dash app and the HTTP routes. Installed as ``tonalgraph.dashboard``.
It may import any package but ``cli``, and uses relative imports within itself."""
