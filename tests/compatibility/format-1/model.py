import leakgames as lg

game = lg.models.password_checker(3, constant_time=True)
