package lamp;

import eis.*;
import eis.exceptions.ActException;
import eis.iilang.*;
import java.util.*;

/** Lines that are marked with versions of EIS are kept for those only. */
public class Lamp extends EIDefaultImpl implements EnvironmentInterfaceStandard {
    private static final String MODE = System.getProperty("mode", "");
    private final List<String> entities = new ArrayList<>(List.of("switch"));
    private final Map<String, Set<String>> associated = new HashMap<>();
    private EnvironmentListener listener;
    private volatile Parameter level = new Numeral(0);
    private volatile String state = MODE.equals("ready") ? "PAUSED" : "INITIALIZING";
    private final List<Percept> news = new ArrayList<>();
    private List<Percept> before = List.of();
    private boolean hasSpareLooked;

    public void attachEnvironmentListener(EnvironmentListener listener) { this.listener = listener; }
    public void attachAgentListener(String agent, AgentListener listener) { listener.handlePercept(agent, new Percept("hello")); }
    public void registerAgent(String agent) {}
    public void associateEntity(String agent, String entity) { associated.computeIfAbsent(agent, key -> new HashSet<>()).add(entity); }
    public List<String> getEntities() { return entities; }
    public List<String> getFreeEntities() { return associated.isEmpty() ? entities : List.of(); }
    public String getType(String entity) { return "hand"; }

    public boolean isInitSupported() { return !MODE.equals("ready"); } // 0.5 0.7
    public boolean isStartSupported() { return true; } // 0.5 0.7
    public boolean isKillSupported() { return !MODE.equals("ready"); } // 0.5 0.7
    public String getState() { return state; } // 0.5 0.7
    public void init(Map<String, Parameter> settings) { prepare(settings); } // 0.5 0.7
    public void start() { become("RUNNING"); } // 0.5 0.7
    public void kill() { save(); } // 0.5 0.7
    public void manageEnvironment(EnvironmentCommand command) { obey(command.type); } // 0.2

    private void obey(int command) {
        if (command == EnvironmentCommand.KILL) save();
        else become(command == EnvironmentCommand.START ? "RUNNING" : "PAUSED");
    }

    private void prepare(Map<String, Parameter> settings) {
        level = settings.getOrDefault("level", level);
        if (MODE.equals("slow")) later(2300, () -> become("PAUSED"));
        else if (MODE.equals("doomed")) become("KILLED");
        else if (!MODE.equals("stuck")) become("PAUSED");
    }

    private void become(String next) {
        if (state.equals("INITIALIZING") && next.equals("RUNNING")) throw new IllegalStateException("not ready");
        state = next;
        if (MODE.equals("mute")) return;
        listener.handleStateChange(next); // 0.5 0.7
        listener.handleEnvironmentEvent(new EnvironmentEvent(List.of("RUNNING", "PAUSED", "KILLED").indexOf(next))); // 0.2
    }

    private void save() {
        become("KILLED");
        sleep(MODE.equals("hang") ? 60_000 : 100);
        System.out.println("saved");
        if (MODE.equals("exit")) System.exit(0);
    }

    private static void later(int millis, Runnable work) {
        new Thread(() -> { sleep(millis); work.run(); }).start();
    }

    private static void sleep(int millis) {
        try { Thread.sleep(millis); } catch (InterruptedException error) { throw new IllegalStateException(error); }
    }

    private List<Percept> act(String agent, Action action) throws ActException {
        if (!state.equals("RUNNING") || !associated.containsKey(agent)) throw new ActException("not ready");
        if (action.getName().equals("grow")) {
            entities.add("spare");
            listener.handleNewEntity("spare");
        } else if (action.getName().equals("set")) {
            level = action.getParameters().get(0);
            news.add(new Percept("click"));
        } else if (action.getName().equals("rest")) {
            become("PAUSED");
            later(400, () -> { level = new Identifier("rested"); become("RUNNING"); });
        } else if (action.getName().equals("burn")) {
            later(0, this::save);
        } else if (action.getName().equals("fuse")) {
            later(200, this::save);
        } else {
            throw new ActException("no such action");
        }
        return List.of(new Percept("done"));
    }

    private List<Percept> look() {
        List<Percept> percepts = new ArrayList<>(news);
        news.clear();
        percepts.add(new Percept("level", level));
        return percepts;
    }

    /** The spare sees level(0) from the start, and nothing ever changes for it. */
    private Map<String, PerceptUpdate> updates(String agent) {
        Map<String, PerceptUpdate> updates = new TreeMap<>();
        if (associated.get(agent).contains("spare")) {
            updates.put("spare", new PerceptUpdate(List.of(), hasSpareLooked ? List.of() : List.of(new Percept("level", new Numeral(0)))));
            hasSpareLooked = true;
        }
        if (associated.get(agent).contains("switch")) updates.put("switch", new PerceptUpdate(before, before = look()));
        return updates;
    }

    public List<Percept> performAction(String agent, Action action, String... all) throws ActException { return act(agent, action); } // 0.2
    public Map<String, Percept> performAction(String agent, Action action, String... all) throws ActException { return Map.of("switch", act(agent, action).get(0)); } // 0.5
    public void performAction(String agent, Action action, String... all) throws ActException { act(agent, action); } // 0.7
    public List<Percept> getAllPercepts(String agent, String... all) { return look(); } // 0.2
    public Map<String, List<Percept>> getAllPercepts(String agent, String... all) { return Map.of("switch", look()); } // 0.5
    public Map<String, PerceptUpdate> getPercepts(String agent, String... all) { return updates(agent); } // 0.7
}
