"""What every layer uses: errors, fields, numbers, and text as people save it."""
