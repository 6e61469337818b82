"""What fewsteps can be asked to do, apart from how it is asked.

Each operation is a module with its request's fields, its reply and one function. The routes, the
OpenAPI description, the commands' options and the client's types are all made from these.

The commands' help loads every declaration and must be instant. So an operation imports the science,
and with it NumPy, inside its function, and so do the modules in `fields`.
"""
