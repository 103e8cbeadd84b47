package pm

// Capabilities is what a speaker announces in its Open. The zero value announces nothing.
type Capabilities struct {
	Delay       Mode // none leaves the TLV out
	Loss        Mode // none leaves the TLV out
	LossMethods Method
	Bandwidth   bool
	Liveness    bool
}

// AllCapabilities announces every feature, mode and method.
func AllCapabilities() Capabilities {
	return Capabilities{Delay: AllModes, Loss: AllModes, LossMethods: AllMethods, Bandwidth: true, Liveness: true}
}

// Common returns what both speakers announced, which is all that a session may use.
func (c Capabilities) Common(o Capabilities) Capabilities {
	return Capabilities{
		Delay:       c.Delay & o.Delay,
		Loss:        c.Loss & o.Loss,
		LossMethods: c.LossMethods & o.LossMethods,
		Bandwidth:   c.Bandwidth && o.Bandwidth,
		Liveness:    c.Liveness && o.Liveness,
	}
}

// Restrict returns config without the features, modes and methods that c leaves out.
func (c Capabilities) Restrict(config Config) Config {
	config.Delay = restrict(config.Delay, c.Delay)
	config.Loss = restrict(config.Loss, c.Loss)
	if config.Loss != nil && config.Loss.Methods&^c.LossMethods != 0 {
		narrowed := *config.Loss
		narrowed.Methods &= c.LossMethods
		config.Loss = &narrowed
		if narrowed.Methods == 0 {
			config.Loss = nil
		}
	}
	if config.Loss == nil {
		config.LossLimit = Counts{}
	}
	if !c.Bandwidth {
		config.Bandwidth = nil
	}
	if !c.Liveness {
		config.Liveness = nil
	}
	return config
}

func restrict[V Value](a *Attributes[V], allowed Mode) *Attributes[V] {
	switch {
	case a == nil || allowed == 0:
		return nil
	case a.Modes&^allowed == 0:
		return a
	case a.Modes&allowed == 0:
		return nil
	}
	narrowed := *a
	narrowed.Modes &= allowed
	return &narrowed
}
