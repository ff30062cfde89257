sells(tea).
