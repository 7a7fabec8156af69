"""The networks, as src/model/ runs them, and how they are fitted."""
