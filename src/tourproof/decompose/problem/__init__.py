"""What a request compiles to: vehicle types with their graphs and resources. `components` fills them in."""
