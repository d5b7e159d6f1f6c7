defaults: [default, _self_]
mixtures: 2
iterations: 2
