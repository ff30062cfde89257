sells(milk).
