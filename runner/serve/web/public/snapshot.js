// A static site has its data here. Without it, the pages ask the server.
