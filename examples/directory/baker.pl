sells(bread).
