<?xml version="1.0" encoding="UTF-8"?>
<pnml><net id="n"><definition name="mu" expression="1/2"/>
<place id="p"><name><value>café</value></name><initialMarking><value>Default,1,Red,0</value></initialMarking>
<capacity><value>2</value></capacity></place>
<transition id="t"><timed><value>true</value></timed><rate><value>mu</value></rate></transition>
<transition id="u"><timed><value>false</value></timed><priority><value>2</value></priority></transition>
<arc source="t" target="p"><inscription><value>Default,1</value></inscription></arc>
<arc source="p" target="u"><type value="inhibitor"/></arc>
</net></pnml>
