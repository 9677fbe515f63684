import java.io.File;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.javarosa.core.model.FormIndex;
import org.javarosa.core.model.SelectChoice;
import org.javarosa.core.model.ValidateOutcome;
import org.javarosa.core.model.data.AnswerDataFactory;
import org.javarosa.core.model.data.IAnswerData;
import org.javarosa.core.model.data.UncastData;
import org.javarosa.core.model.instance.TreeReference;
import org.javarosa.form.api.FormEntryCaption;
import org.javarosa.form.api.FormEntryController;
import org.javarosa.form.api.FormEntryPrompt;
import org.javarosa.model.xform.XFormSerializingVisitor;
import org.javarosa.test.Scenario;

/**
 * Walks through a form with ODK Collect's engine: Fill FORM.xml ANSWERS...
 *
 * <p>Each file of answers has a path, a tab and a value on each line. Beside it come the submission (.xml) and
 * what happened (.log): each question that was shown and its screen, each answer that was refused, and what is
 * incomplete. A repeat instance whose value is "(removed)" is deleted after the walk.
 */
public class Fill {
    public static void main(String[] files) throws Exception {
        for (int i = 1; i < files.length; i++) {
            Map<String, String> answers = new HashMap<>();
            for (String line : Files.readAllLines(Path.of(files[i]))) {
                answers.put(line.split("\t")[0], line.split("\t")[1]);
            }
            Scenario scenario = Scenario.init(new File(files[0]));
            List<String> log = walk(scenario, answers);
            for (String path : answers.keySet()) {
                if (answers.get(path).equals("(removed)")) scenario.removeRepeat("/data/" + path);
            }
            ValidateOutcome outcome = scenario.getValidationOutcome();
            if (outcome != null) log.add("incomplete\t" + path(outcome.failedPrompt.getReference()));
            scenario.finalizeInstance();
            byte[] xml = new XFormSerializingVisitor().serializeInstance(scenario.getFormDef().getMainInstance());
            Files.write(Path.of(files[i] + ".xml"), xml);
            Files.write(Path.of(files[i] + ".log"), log, StandardCharsets.UTF_8);
        }
    }

    static List<String> walk(Scenario scenario, Map<String, String> answers) {
        List<String> log = new ArrayList<>();
        FormEntryController form = scenario.getFormEntryController();
        for (int event; (event = form.stepToNextEvent()) != FormEntryController.EVENT_END_OF_FORM; ) {
            String path = path(form.getModel().getFormIndex().getReference());
            if (event == FormEntryController.EVENT_PROMPT_NEW_REPEAT) {
                log.add("screen\tadd " + path);
                if (answers.keySet().stream().anyMatch(key -> key.startsWith(path + "/"))) form.newRepeat();
            } else if (event == FormEntryController.EVENT_QUESTION) {
                FormEntryPrompt prompt = form.getModel().getQuestionPrompt();
                List<String> offered = new ArrayList<>();
                if (prompt.getQuestion().getDynamicChoices() != null) {
                    for (SelectChoice choice : prompt.getSelectChoices()) offered.add(choice.getValue());
                }
                log.add("screen\t" + path(screen(form).getReference()));
                log.add("shown\t" + path + "\t" + String.join(" ", offered));
                if (!answers.containsKey(path)) continue;
                IAnswerData answer = AnswerDataFactory.template(prompt.getControlType(), prompt.getDataType())
                    .cast(new UncastData(answers.get(path)));
                if (form.answerQuestion(answer, true) != FormEntryController.ANSWER_OK) log.add("refused\t" + path);
            }
        }
        log.add("screen\tthe end");
        return log;
    }

    /** Collect shows a question with the outermost field-list that holds it, and else alone. */
    static FormIndex screen(FormEntryController form) {
        for (FormEntryCaption around : form.getModel().getCaptionHierarchy()) {
            if ("field-list".equals(around.getAppearanceHint())) return around.getIndex();
        }
        return form.getModel().getFormIndex();
    }

    /** Below the root, with positions on the repeats alone. */
    static String path(TreeReference reference) {
        List<String> steps = new ArrayList<>();
        for (int i = 1; i < reference.size(); i++) {
            String name = reference.getName(i);
            boolean repeat = name.equals("appliance") || name.equals("fuel");
            steps.add(repeat ? name + "[" + (reference.getMultiplicity(i) + 1) + "]" : name);
        }
        return String.join("/", steps);
    }
}
